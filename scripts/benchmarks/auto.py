#!/usr/bin/env python3
"""Sets `auto` beside the quickest single procedure, on each input where that takes over 10 ms.

Piece rewriting cannot be asked for alone, so it is not among the single procedures.
"""

import statistics
import sys
from pathlib import Path

from asking import print_header, print_row
from timing import (
    Bench,
    Omq,
    Timing,
    cases,
    figure,
    is_significant,
    member,
    options,
    ratio,
    time_best,
)

PROCEDURES = ("cost", "2ata-lazy", "2ata")
AT_MOST = 3
MEMBERS = [
    "wheel arity=8 query_size=8 rules=4096",
    "ring rules=1024",
    "path query_size=1024",
    "cycle query_size=100",
    "strip query_size=48",
    "frontier body_size=120",
    "echo depth=1280",
    "zigzag passes=64",
    "containment length=160",
    "shuffle arity=7",
    "clique query_size=8",
    "counter bits=6",
    "pigeon holes=12",
    "sieve tokens=64",
    "tower arity=7",
    "ladder levels=3",
]


def quickest(forew: Path, omq: Omq, limit: float) -> Timing | None:
    """None if no procedure ends, or if one is too quick for the comparison to mean anything."""
    ended = []
    for procedure in PROCEDURES:
        timing = time_best(forew, f"decide --procedure {procedure}", omq, limit)
        if not is_significant(timing):
            return None
        if timing.ended:
            ended.append(timing)
            # A later procedure matters only if it is quicker.
            limit = min(limit, 2 * timing.answer["seconds"])
    return min(ended, key=lambda timing: timing.seconds, default=None)


def compare(bench: Bench, title: str, omqs: list[Omq]) -> None:
    rows = []
    for omq in omqs:
        if bench.takes(title, omq.name) and (best := quickest(bench.forew, omq, bench.limit)):
            auto = bench.time("decide", omq)
            rows.append((auto.seconds / best.seconds, omq.name, auto, best))
    late = [row for row in rows if row[0] > AT_MOST or not row[2].ended]
    for _, name, auto, best in late:
        print(f"{name}: auto {auto}, {best.answer['procedure']} {best}", file=sys.stderr)
    cells = ["", "", ""]
    if rows:
        _, name, auto, best = max(late or rows, key=lambda row: row[0])
        cells = [figure(statistics.median(row[0] for row in rows)), ratio(auto, best), f"`{name}`"]
    print_row(title, len(rows), len(rows) - len(late), *cells)


def main() -> None:
    bench = Bench(options(__doc__, limit=10))
    within = f"`auto` within {AT_MOST} times"
    print_header("inputs", "over 10 ms", within, "median ratio", "largest", "on")
    twins = [member(bench.forew, each, bounded) for each in MEMBERS for bounded in (True, False)]
    compare(bench, "families", twins)
    for file in ("hard.jsonl", "slow.jsonl"):
        compare(bench, f"`{file}`", cases(file))
    bench.print_comparison()


if __name__ == "__main__":
    main()
