"""Times one build of `forew` on one OMQ, and sets that beside another build.

Times are CPU times, which other work on the machine disturbs less than wall times. They are those
of the whole process, less what it takes to start and answer a trivial query.
"""

import argparse
import functools
import statistics
import subprocess
from dataclasses import dataclass
from pathlib import Path

from asking import CASES, Answer, ask, confirm, print_header, print_row, read_lines

REPEATS = 3
# A longer run is steady enough to be timed once.
REPEATED_BELOW_SECONDS = 0.5
# The start of a process varies by about this much, so no time is taken to be less.
RESOLUTION_SECONDS = 0.002
# A shorter time is too near the resolution to count in a summary.
SIGNIFICANT_SECONDS = 0.01


@dataclass(frozen=True)
class Omq:
    name: str
    text: str
    verdict: str | None


@dataclass(frozen=True)
class Timing:
    """If a limit ended the run, `seconds` is a lower bound."""

    seconds: float
    peak_mebibytes: float
    answer: Answer

    @property
    def ended(self) -> bool:
        return bool(self.answer["status"] == "ok")

    def __str__(self) -> str:
        seconds = f"{figure(self.seconds)} s"
        return seconds if self.ended else f"{self.answer['status']} after {seconds}"


def figure(number: float) -> str:
    """Two significant digits, and never an exponent."""
    return f"{number:,.0f}" if number >= 10 else f"{number:.2g}"


def member(forew: Path, parameters: str, bounded: bool = True) -> Omq:
    """A twin of a family, such as `pigeon holes=3`. A baseline need not know the family."""
    twin = f"bounded={str(bounded).lower()}"
    text = subprocess.check_output([str(forew), "generate", *parameters.split(), twin], text=True)
    return Omq(f"{parameters} {twin}", text, "rewritable" if bounded else "not-rewritable")


def case(line: Answer) -> Omq:
    return Omq(line["name"], line["text"], line["verdict"])


def cases(file: str) -> list[Omq]:
    return [case(line) for line in read_lines(CASES / file)]


@functools.cache
def start_seconds(forew: Path) -> float:
    return min(ask(forew, "decide", "-", text="?(X) :- a(X).").cpu_seconds for _ in range(10))


def time_once(forew: Path, command: str, omq: Omq, limit: float) -> Timing:
    flags = ("--jobs", "1", "--timeout", f"{limit:.3f}")
    run = ask(forew, *command.split(), "-", *flags, text=omq.text)
    confirm(run.answers[0], omq.verdict, omq.name)
    seconds = max(run.cpu_seconds - start_seconds(forew), RESOLUTION_SECONDS)
    return Timing(seconds, run.peak_mebibytes, run.answers[0])


def time_best(forew: Path, command: str, omq: Omq, limit: float) -> Timing:
    """`command` is such as `decide --procedure cost`, and `limit` is in seconds of wall time."""
    first = time_once(forew, command, omq, limit)
    if not first.ended or not RESOLUTION_SECONDS < first.seconds < REPEATED_BELOW_SECONDS:
        return first
    again = [time_once(forew, command, omq, limit) for _ in range(REPEATS - 1)]
    return min([first, *again], key=lambda timing: (not timing.ended, timing.seconds))


def ratio(above: Timing, below: Timing) -> str:
    """The quotient of two times, as far as the limits let it be known."""
    if not above.ended and not below.ended:
        return "unknown"
    bound = "over " if not above.ended else "under " if not below.ended else ""
    return bound + figure(above.seconds / below.seconds)


def options(description: str | None, limit: float) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--forew", type=Path, required=True, help="a release build")
    parser.add_argument("--baseline", type=Path, help="another build, to compare with")
    parser.add_argument("--limit", type=float, default=limit, help="seconds for one run")
    parser.add_argument("--match", default="", help="take only the rows that hold this text")
    return parser.parse_args()


class Bench:
    """Times the build under test, and right after each run the baseline, if there is one."""

    def __init__(self, given: argparse.Namespace) -> None:
        self.forew: Path = given.forew
        self.baseline: Path | None = given.baseline
        self.limit: float = given.limit
        self.match: str = given.match
        self.pairs: list[tuple[str, Timing, Timing]] = []

    def takes(self, *cells: str) -> bool:
        return self.match in " ".join(cells)

    def time(self, command: str, omq: Omq) -> Timing:
        timing = time_best(self.forew, command, omq, self.limit)
        if self.baseline:
            before = time_best(self.baseline, command, omq, self.limit)
            self.pairs.append((f"`{command}` on `{omq.name}`", timing, before))
        return timing

    def print_comparison(self) -> None:
        """It stands apart, so that the table before it holds current figures only."""
        if not self.pairs:
            return
        print()
        print_header("against the baseline", "this build", "the baseline", "speed-up")
        shown = [pair for pair in self.pairs if is_significant(*pair[1:])]
        for name, timing, before in shown:
            print_row(name, timing, before, ratio(before, timing))
        print(f"\nLeft out, as both builds end within 10 ms: {len(self.pairs) - len(shown)}.")
        ratios = [old.seconds / new.seconds for _, new, old in shown if new.ended and old.ended]
        if ratios:
            print(
                f"On the {len(ratios)} others that both end, the speed-up is"
                f" {figure(statistics.geometric_mean(ratios))} as a geometric mean,"
                f" and {figure(min(ratios))} at the least."
            )


def is_significant(*timings: Timing) -> bool:
    return any(not each.ended or each.seconds > SIGNIFICANT_SECONDS for each in timings)
