#!/usr/bin/env python3
"""Times the procedures on the labelled cases, beside a Python implementation of them if one is given.

Both sides are timed inside their own process, from the parsed OMQ to the verdict.
"""

import argparse
import statistics
import subprocess
import sys
from pathlib import Path

from asking import Answer, ask, confirm, print_header, print_row, read_lines, within

CASES = Path(__file__).resolve().parents[2] / "cases"
TIME_REFERENCE = """
import signal, sys, time
import cost, grammar, syntax, two_ata
omq = syntax.parse(sys.stdin.read())
solve = cost.cost if sys.argv[1] == "cost" else two_ata.two_ata
signal.setitimer(signal.ITIMER_REAL, float(sys.argv[2]))
start = time.perf_counter()
rewritable, _ = solve(grammar.Grammar(omq))
print("rewritable" if rewritable else "not-rewritable", time.perf_counter() - start)
"""
KILLED_BY_ALARM = -14


def decide(forew: Path, case: Answer, procedure: str, limit: float) -> Answer:
    answer = ask(forew, "decide", "-", "--procedure", procedure, "--timeout", str(limit), text=case["text"]).answers[0]
    confirm(answer, case["verdict"], case["name"])
    return answer


def reference(folder: Path, case: Answer, procedure: str, limit: float) -> tuple[str, float] | None:
    command = [sys.executable, "-B", "-c", TIME_REFERENCE, procedure, str(limit)]
    result = subprocess.run(command, cwd=folder, input=case["text"], capture_output=True, text=True, check=False)
    if result.returncode == KILLED_BY_ALARM:
        return None
    if result.returncode != 0:
        sys.exit(f"the reference failed on {case['name']}:\n{result.stderr}")
    verdict, seconds = result.stdout.split()
    return verdict, float(seconds)


def side_by_side(forew: Path, folder: Path, name: str, cases: list[Answer], procedure: str, limit: float) -> None:
    ratios = []
    for case in cases:
        if finished := reference(folder, case, procedure, limit):
            answer = decide(forew, case | {"verdict": finished[0]}, procedure, limit)
            ratios.append(finished[1] / answer["seconds"])
    speed_ups = [f"{statistics.geometric_mean(ratios):,.0f}", f"{min(ratios):,.0f}"] if ratios else ["", ""]
    print_row(f"`{name}`", f"`{procedure}`", len(cases), len(ratios), *speed_ups)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--forew", type=Path, required=True, help="a release build")
    parser.add_argument("--reference", type=Path, help="the folder of the Python implementation, which needs networkx")
    parser.add_argument("--limit", type=float, default=3, help="seconds for one run of the reference")
    parser.add_argument("--sample", type=int, default=60, help="how many cases of each file, evenly spaced, it gets")
    arguments = parser.parse_args()

    hard = read_lines(CASES / "hard.jsonl")
    print_header("on `hard.jsonl`", "cases", "within 1 s", "median ms", "slowest ms")
    for procedure in ("cost", "2ata", "auto"):
        answers = [decide(arguments.forew, case, procedure, 1) for case in hard]
        times = [1000 * answer["seconds"] if answer["status"] == "ok" else float("inf") for answer in answers]
        slowest = f"{max(times):.0f}" if within(answers, 1) == len(hard) else "over 1,000"
        print_row(f"`{procedure}`", len(hard), within(answers, 1), f"{statistics.median(times):.2f}", slowest)
    if not arguments.reference:
        return
    print()
    print_header("cases", "procedure", "tried", "the reference finishes", "geometric mean speed-up", "least")
    for name in ("hard.jsonl", "known.jsonl", "random.jsonl"):
        cases = read_lines(CASES / name)
        count = min(arguments.sample, len(cases))
        sample = [cases[index * len(cases) // count] for index in range(count)]
        for procedure in ("cost", "2ata"):
            side_by_side(arguments.forew, arguments.reference, name, sample, procedure, arguments.limit)


if __name__ == "__main__":
    main()
