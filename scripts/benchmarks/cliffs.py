#!/usr/bin/env python3
"""Times the lines of `cases/slow.jsonl`: small OMQs that a careless solver takes long on."""

from collections import defaultdict

from asking import CASES, print_header, print_row, read_lines
from timing import Bench, Timing, case, options


def main() -> None:
    bench = Bench(options(__doc__, limit=10))
    by_command: dict[str, dict[str, Timing]] = defaultdict(dict)
    for line in read_lines(CASES / "slow.jsonl"):
        if bench.takes(line["name"], line["command"], line["cause"]):
            by_command[line["command"]][line["name"]] = bench.time(line["command"], case(line))
    print_header("command", "cases", "within 1 s", "the slowest", "its CPU time")
    for command, timings in by_command.items():
        quick = sum(timing.ended and timing.seconds <= 1 for timing in timings.values())
        name, slowest = max(timings.items(), key=lambda each: (not each[1].ended, each[1].seconds))
        print_row(f"`{command}`", len(timings), quick, f"`{name}`", slowest)
    bench.print_comparison()


if __name__ == "__main__":
    main()
