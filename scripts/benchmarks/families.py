#!/usr/bin/env python3
"""Times the families on which the preparation does the work, at one size and at ten times that.

A time is that of the slower twin. Growth is given for the time, and for the grammar's productions,
which are the output of the preparation.
"""

from asking import print_header, print_row
from timing import Bench, Timing, figure, member, options, ratio

COUNTS = ("steps", "productions")
# The member, its size, and a larger size: tenfold, except where the grammar grows exponentially.
MEMBERS = [
    ("wheel arity=8 query_size=8 rules", 1024, 10240),
    ("ring rules", 256, 2560),
    ("path query_size", 256, 2560),
    ("cycle query_size", 16, 160),
    ("strip query_size", 12, 120),
    ("frontier body_size", 12, 120),
    ("echo depth", 128, 1280),
    ("containment length", 48, 480),
    ("shuffle arity", 7, 8),
    ("clique query_size", 6, 8),
]


def slower_twin(bench: Bench, parameters: str, procedure: str) -> Timing:
    twins = [member(bench.forew, parameters, bounded) for bounded in (True, False)]
    timings = [bench.time(f"decide --procedure {procedure}", twin) for twin in twins]
    return max(timings, key=lambda timing: (not timing.ended, timing.seconds))


def growth(large: Timing, small: Timing, key: str) -> str:
    known = large.answer.get(key) and small.answer.get(key)
    return figure(large.answer[key] / small.answer[key]) if known else "unknown"


def main() -> None:
    bench = Bench(options(__doc__, limit=10))
    times = ["`cost`, smaller", "`cost`, larger", "`2ata`, larger", "peak MiB"]
    print_header("member", *times, "time ×", "steps ×", "productions ×")
    for name, *sizes in MEMBERS:
        if not bench.takes(name):
            continue
        small, large = (slower_twin(bench, f"{name}={size}", "cost") for size in sizes)
        two_ata = slower_twin(bench, f"{name}={sizes[1]}", "2ata")
        peak = f"{max(large.peak_mebibytes, two_ata.peak_mebibytes):.0f}"
        counts = [growth(large, small, key) if large.ended else "" for key in COUNTS]
        label = f"`{name}` {sizes[0]}, {sizes[1]}"
        print_row(label, small, large, two_ata, peak, ratio(large, small), *counts)
    bench.print_comparison()


if __name__ == "__main__":
    main()
