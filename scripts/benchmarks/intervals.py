#!/usr/bin/env python3
"""Repeats some sweeps, and prints how often the intervals of `forew compare` hold 1.

Nothing changes between the repeats, so every true speed-up is 1. The exit code is 1 if, for some
sweep, fewer than nine intervals in ten hold it.
"""

import argparse
import contextlib
import itertools
import json
import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

LEAST_SHARE = 0.9
COLUMNS = {"corrected": "corrected_speedup", "measured": "speedup"}
SHORT = """
procedures: [2ata, cost]
repetitions: 3
sweeps:
  - {family: counter, bits: [1, 2]}
  - {family: ring, rules: {from: 2, to: 64, times: 2}}
  - {family: zigzag, passes: {from: 1, to: 16, times: 2}}
"""
LONG = """
procedures: [2ata, cost]
repetitions: 1
sweeps:
  - {family: sieve, tokens: {from: 3, to: 10}}
  - {family: pigeon, holes: {from: 3, to: 10}}
  - {family: ring, rules: {from: 64, to: 2048, times: 2}}
"""
DRAWN = """
procedures: [auto, cost]
repetitions: 1
sweeps:
  - {family: random, rules: [4, 8], instances: 100}
"""


@dataclass(frozen=True)
class Experiment:
    name: str
    config: str
    is_crowded: bool = False


EXPERIMENTS = (
    Experiment("short runs, three repetitions", SHORT),
    Experiment("runs of up to half a second, one repetition", LONG),
    Experiment("200 random instances", DRAWN),
    Experiment("short runs, every second sweep beside other work", SHORT, is_crowded=True),
)


@contextlib.contextmanager
def other_work(processes: int) -> Iterator[None]:
    endless = "while True: sorted(map(str, range(100_000)))"
    started = [subprocess.Popen([sys.executable, "-c", endless]) for _ in range(processes)]
    try:
        yield
    finally:
        for process in started:
            process.kill()
            process.wait()


def run(forew: Path, experiment: Experiment, folder: Path, number: int) -> Path:
    config, out = folder / "same.yaml", folder / str(number)
    folder.mkdir(exist_ok=True)
    config.write_text(experiment.config)
    with other_work((os.cpu_count() or 1) if experiment.is_crowded and number % 2 else 0):
        subprocess.run([forew, "run", config, "--out", out], check=True, capture_output=True)
    return out


@dataclass(frozen=True)
class Outcome:
    """Of the intervals of one column."""

    share_holding_one: float
    median_width: float
    largest_factor: float

    def __str__(self) -> str:
        return f"{self.share_holding_one:.1%} | {self.median_width:.2f} | {self.largest_factor:.2f}"


def compare(forew: Path, first: Path, second: Path) -> list[dict[str, Any]]:
    output = subprocess.check_output([forew, "compare", first, second, "--json"])
    return list(json.loads(output)["groups"])


def judge(speedups: list[dict[str, Any]]) -> Outcome:
    intervals = [speedup["interval"] for speedup in speedups]
    return Outcome(
        sum(low <= 1 <= high for low, high in intervals) / len(intervals),
        statistics.median(high / low for low, high in intervals),
        max(max(speedup["factor"], 1 / speedup["factor"]) for speedup in speedups),
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--forew", type=Path, required=True, help="a release build")
    parser.add_argument("--sweeps", type=int, default=30)
    arguments = parser.parse_args()
    forew = arguments.forew.resolve()

    print("| sweep | column | intervals | those that hold 1 | median width | largest factor |")
    print("|---|---|--:|--:|--:|--:|")
    is_honest = True
    with tempfile.TemporaryDirectory() as name:
        # In turns, so that each experiment meets all the spells of the machine.
        rounds = [
            [run(forew, it, Path(name, str(at)), number) for at, it in enumerate(EXPERIMENTS)]
            for number in range(arguments.sweeps)
        ]
        for experiment, folders in zip(EXPERIMENTS, zip(*rounds, strict=True), strict=True):
            pairs = itertools.combinations(folders, 2)
            rows = [row for pair in pairs for row in compare(forew, *pair)]
            for column, key in COLUMNS.items():
                outcome = judge([row[key] for row in rows])
                print(f"| {experiment.name} | {column} | {len(rows):,} | {outcome} |")
                is_honest &= outcome.share_holding_one >= LEAST_SHARE
    return 0 if is_honest else 1


if __name__ == "__main__":
    sys.exit(main())
