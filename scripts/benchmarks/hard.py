#!/usr/bin/env python3
"""Times the bounded twins of the families on which the automata do the work."""

from asking import print_header, print_row
from timing import Bench, member, options

COST = "decide --procedure cost"
TWO_ATA = "decide --procedure 2ata"
ROWS = [
    ("pigeon holes=14", COST),
    ("pigeon holes=17", COST),
    ("pigeon holes=12", TWO_ATA),
    ("sieve tokens=12", COST),
    ("sieve tokens=12", TWO_ATA),
    ("tower arity=7", COST),
    ("tower arity=8", COST),
    ("tower arity=6", TWO_ATA),
    ("ladder levels=3", COST),
    ("ladder levels=3", TWO_ATA),
    ("counter bits=7", COST),
    ("counter bits=9", COST),
    ("counter bits=4", TWO_ATA),
    ("pigeon holes=5", "rewrite"),
    ("pigeon holes=6", "rewrite"),
    ("tower arity=6", "rewrite"),
]


def main() -> None:
    bench = Bench(options(__doc__, limit=60))
    print_header("member", "command", "CPU time", "peak MiB", "states", "CQs")
    for parameters, command in ROWS:
        if not bench.takes(parameters, command):
            continue
        timing = bench.time(command, member(bench.forew, parameters))
        counts = [timing.answer.get(key) for key in ("states", "cqs")]
        cells = [f"{count:,}" if count and timing.ended else "" for count in counts]
        print_row(f"`{parameters}`", f"`{command}`", timing, f"{timing.peak_mebibytes:.0f}", *cells)
    bench.print_comparison()


if __name__ == "__main__":
    main()
