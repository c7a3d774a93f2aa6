#!/usr/bin/env python3
"""Prints the CPU time of one step, on inputs whose time goes to different modules.

`auto` shares out its turns by steps, and the study plots them, so a step should cost about the same
everywhere. A run that a limit ends counts like any other.
"""

from asking import print_header, print_row
from timing import Timing, figure, member, options, time_best

COST = "decide --procedure cost"
TWO_ATA = "decide --procedure 2ata"
ROWS = [
    ("many rules", "wheel arity=8 query_size=8 rules=10240", COST),
    ("a cyclic query", "clique query_size=8", COST),
    ("a long cyclic query", "strip query_size=120", COST),
    ("nested nulls", "echo depth=16384", COST),
    ("many goals", "shuffle arity=8", COST),
    ("a long query", "path query_size=2560", COST),
    ("wide antichains", "pigeon holes=15", COST),
    ("long chains of behaviours", "tower arity=7", COST),
    ("large behaviours", "ladder levels=3", COST),
    ("many segments", "counter bits=8", COST),
    ("many states of `2ata`", "sieve tokens=12", TWO_ATA),
    ("large states of `2ata`", "counter bits=5", TWO_ATA),
    ("a large rewriting", "pigeon holes=6", "rewrite"),
]


def share_of_preparation(timing: Timing) -> str:
    prepare = timing.answer.get("prepare_seconds")
    return "" if prepare is None else f"{prepare / timing.answer['seconds']:.0%}"


def nanoseconds(timing: Timing) -> str:
    steps = timing.answer["steps"]
    return figure(1e9 * timing.seconds / steps) if steps else "unknown"


def main() -> None:
    given = options(__doc__, limit=5)
    baseline = ["the baseline's"] if given.baseline else []
    print_header("the work", "member", "command", "preparation", "ns a step", *baseline)
    for work, parameters, command in ROWS:
        if given.match not in f"{work} {parameters}":
            continue
        omq = member(given.forew, parameters)
        builds = filter(None, [given.forew, given.baseline])
        timings = [time_best(build, command, omq, given.limit) for build in builds]
        cells = [share_of_preparation(timings[0]), *map(nanoseconds, timings)]
        print_row(work, f"`{parameters}`", f"`{command}`", *cells)


if __name__ == "__main__":
    main()
