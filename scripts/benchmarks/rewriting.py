#!/usr/bin/env python3
"""Times piece rewriting beside PURE on the AGOSUV benchmark, and prints a Markdown table.

Both sides start from rules and a query in memory, compile the rules, rewrite and unfold. Neither
reads or prints while it is timed. Each repeats a query for a while and gives its best time, so
PURE's JIT compiler is warm. The last column is the whole command `forew rewrite`, from its start to
its last line of output. configs/pure/pure.yaml is the same comparison with PURE's whole process.
"""

import argparse
import json
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent
UNDECIDED = 3

# The sizes of the minimal rewritings of Q1 to Q5, from König, Leclère and Mugnier (IJCAI 2015).
PUBLISHED = {
    "A": (27, 50, 104, 224, 624),
    "G": (2, 1152, 488, 147, 324),
    "O": (27, 1356, 33887, 34733, 36612),
    "S": (6, 2, 4, 4, 8),
    "U": (2, 1, 4, 2, 10),
    "V": (15, 10, 72, 185, 30),
}


@dataclass(frozen=True)
class Timing:
    """`cqs` is None at the time limit, and `seconds` is then a lower bound."""

    cqs: int | None
    seconds: float
    after_compilation: float | None = None

    @staticmethod
    def parse(fields: list[str]) -> "Timing":
        return Timing(None if fields[0] == "-" else int(fields[0]), *map(float, fields[1:]))


@dataclass(frozen=True)
class Row:
    query: str
    published: int
    ours: Timing
    pure: Timing | None
    command: Timing


def output_of(*command: object) -> str:
    words = [str(word) for word in command]
    return subprocess.run(words, check=True, stdout=subprocess.PIPE, text=True).stdout


def build_timer() -> Path:
    manifest = HERE.parents[1] / "logic" / "Cargo.toml"
    target = ("--manifest-path", manifest, "--example", "time_rewriting")
    messages = output_of(
        "cargo", "build", "--release", "--message-format=json-render-diagnostics", *target
    )
    executables = (json.loads(line).get("executable") for line in messages.splitlines())
    return Path(next(filter(None, executables)))


def time_command(forew: Path, files: tuple[Path, Path], label: str, limit: float) -> Timing:
    start = time.perf_counter()
    command = [
        str(forew),
        "rewrite",
        *map(str, files),
        "--label",
        label,
        "--timeout",
        f"{limit}s",
        "--json",
    ]
    done = subprocess.run(command, check=False, capture_output=True, text=True)
    seconds = time.perf_counter() - start
    if done.returncode not in (0, UNDECIDED):
        sys.exit(f"{' '.join(command)} failed:\n{done.stderr}")
    return Timing(json.loads(done.stdout).get("cqs"), seconds)


def measure(options: argparse.Namespace) -> list[Row]:
    timer = options.timer or build_timer()
    limits = (options.limit, options.repeat)
    rows = []
    with tempfile.TemporaryDirectory() as classes:
        if options.jar:
            output_of("javac", "-cp", options.jar, "-d", classes, HERE / "TimePure.java")
        for name in options.sets:
            files = (options.data / f"{name}.dlp", options.data / f"{name}_queries.dlp")
            lines = output_of(timer, *limits, *files).splitlines()
            for published, (label, *fields) in zip(
                PUBLISHED[name], map(str.split, lines), strict=True
            ):
                print(f"{name} {label}", file=sys.stderr)
                java = (
                    "java",
                    "-cp",
                    f"{options.jar}:{classes}",
                    "TimePure",
                    *limits,
                    *files,
                    label,
                )
                pure = Timing.parse(output_of(*java).split()) if options.jar else None
                command = time_command(options.forew, files, label, options.limit)
                rows.append(Row(f"{name} {label}", published, Timing.parse(fields), pure, command))
    return rows


def milliseconds(seconds: float) -> str:
    return f"{seconds * 1000:,.0f}" if seconds >= 0.1 else f"{seconds * 1000:.3g}"


def cells(row: Row) -> list[str]:
    def size(timing: Timing) -> str:
        return "time-out" if timing.cqs is None else f"{timing.cqs:,}"

    def duration(timing: Timing) -> str:
        return ("> " if timing.cqs is None else "") + milliseconds(timing.seconds)

    found = [row.query, f"{row.published:,}", size(row.ours), duration(row.ours)]
    if row.pure:
        rest = (
            "" if row.pure.after_compilation is None else milliseconds(row.pure.after_compilation)
        )
        ratio = (
            "> " if row.pure.cqs is None else ""
        ) + f"{row.pure.seconds / row.ours.seconds:,.1f}"
        found += [size(row.pure), duration(row.pure), rest, "" if row.ours.cqs is None else ratio]
    return [*found, duration(row.command)]


def spread(ratios: list[float]) -> str:
    return (
        f"PURE takes {statistics.geometric_mean(ratios):,.0f} times as long as a geometric mean"
        f" over {len(ratios)}"
        f" queries, and {min(ratios):,.1f} times at the least."
    )


def summary(rows: list[Row]) -> str:
    right = sum(row.ours.cqs == row.command.cqs == row.published for row in rows)
    slowest = milliseconds(max(row.command.seconds for row in rows))
    text = f"{right} of {len(rows)} queries give the published number of CQs."
    text += f" The slowest command takes {slowest} ms."
    pairs = [(row.pure, row.ours.seconds) for row in rows if row.pure and row.ours.cqs is not None]
    if not pairs:
        return f"{text} PURE was not compared."
    text += f" {spread([pure.seconds / ours for pure, ours in pairs])}"
    if timeouts := sum(pure.cqs is None for pure, _ in pairs):
        text += f" Its {timeouts} time-outs (>) count as the limit, so that mean is a lower bound."
    if ratios := [pure.after_compilation / ours for pure, ours in pairs if pure.after_compilation]:
        text += f" With the compiling of rules left out for PURE alone, {spread(ratios)}"
    return text


def table(rows: list[Row]) -> str:
    header = ["query", "published CQs", "forew CQs", "forew, ms"]
    if rows[0].pure:
        header += ["PURE CQs", "PURE, ms", "of that after compiling, ms", "PURE / forew"]
    header.append("whole `forew rewrite`, ms")
    lines = [header, ["---"] + ["---:"] * (len(header) - 1), *map(cells, rows)]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder with A.dlp, A_queries.dlp and so on")
    parser.add_argument(
        "jar", type=Path, nargs="?", help="pure-rewriter-1.1.0.jar; without it only forew is timed"
    )
    parser.add_argument("--forew", type=Path, required=True, help="a release build of forew")
    parser.add_argument(
        "--timer",
        type=Path,
        help="a release build of the example time_rewriting; built if left out",
    )
    parser.add_argument("--limit", type=float, default=30, help="seconds for one run of one query")
    parser.add_argument(
        "--repeat", type=float, default=2, help="seconds for which a query is repeated"
    )
    parser.add_argument("--sets", nargs="+", choices=list(PUBLISHED), default=list(PUBLISHED))
    rows = measure(parser.parse_args())
    print(f"{table(rows)}\n{summary(rows)}")


if __name__ == "__main__":
    main()
