#!/usr/bin/env python3
"""Times the procedures on `cases/hard.jsonl`, the hardest of many random OMQs."""

import math
import statistics
from pathlib import Path

from asking import print_header, print_row
from timing import Omq, cases, figure, options, time_once


def milliseconds(forew: Path, procedure: str, omq: Omq, limit: float) -> float:
    """Most cases take less than the start of a process, so this is the time that forew reports."""
    timing = time_once(forew, f"decide --procedure {procedure}", omq, limit)
    return 1000 * timing.answer["seconds"] if timing.ended else math.inf


def print_times(name: str, times: list[float]) -> None:
    ended = sum(map(math.isfinite, times))
    spread = [statistics.median(times), max(times)]
    cells = [figure(time) if math.isfinite(time) else "over the limit" for time in spread]
    print_row(name, len(times), ended, *cells)


def main() -> None:
    given = options(__doc__, limit=1)
    builds = {"": given.forew} | ({", the baseline": given.baseline} if given.baseline else {})
    print_header("procedure", "cases", f"within {given.limit:g} s", "median ms", "slowest ms")
    for procedure in ("cost", "2ata", "auto"):
        if given.match not in procedure:
            continue
        rows = [
            [milliseconds(build, procedure, omq, given.limit) for build in builds.values()]
            for omq in cases("hard.jsonl")
        ]
        for suffix, times in zip(builds, zip(*rows)):
            print_times(f"`{procedure}`{suffix}", list(times))


if __name__ == "__main__":
    main()
