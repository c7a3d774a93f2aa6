#!/usr/bin/env python3
"""Repeats one sweep, and prints how often the intervals of `forew compare` hold 1.

Nothing changes between the sweeps, so every true speed-up is 1. The exit code is 1 if fewer than
nine intervals in ten hold it.
"""

import argparse
import itertools
import json
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

LEAST_SHARE = 0.9
CONFIG = """
procedures: [2ata, cost]
repetitions: 3
sweeps:
  - {family: counter, bits: [1, 2]}
  - {family: ring, rules: {from: 2, to: 64, times: 2}}
  - {family: zigzag, passes: {from: 1, to: 16, times: 2}}
"""


def intervals(forew: Path, first: Path, second: Path) -> list[tuple[float, float]]:
    output = subprocess.check_output([forew, "compare", first, second, "--json"])
    ends = (group["speedup"]["interval"] for group in json.loads(output)["groups"])
    return [(low, high) for low, high in ends]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--forew", type=Path, required=True, help="a release build")
    parser.add_argument("--sweeps", type=int, default=12)
    arguments = parser.parse_args()
    forew = arguments.forew.resolve()

    with tempfile.TemporaryDirectory() as name:
        config = Path(name, "same.yaml")
        config.write_text(CONFIG)
        folders = [Path(name, str(number)) for number in range(arguments.sweeps)]
        for folder in folders:
            subprocess.run([forew, "run", config, "--out", folder], check=True, capture_output=True)
        pairs = itertools.combinations(folders, 2)
        found = [interval for pair in pairs for interval in intervals(forew, *pair)]

    share = sum(low <= 1 <= high for low, high in found) / len(found)
    width = statistics.median((high / low) ** 0.5 for low, high in found)
    print("| sweeps | intervals | those that hold 1 | median factor from the middle to an end |")
    print("|--:|--:|--:|--:|")
    print(f"| {len(folders)} | {len(found):,} | {share:.1%} | {width:.2f} |")
    return 0 if share >= LEAST_SHARE else 1


if __name__ == "__main__":
    sys.exit(main())
