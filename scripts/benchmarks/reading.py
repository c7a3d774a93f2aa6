#!/usr/bin/env python3
"""Times the reading of DLGP on a file and on ten times that, and prints a Markdown table.

Each time is that of the whole command `forew decide` on a query that no rule contributes to, so it
holds the start of the process too. The tenfold file has other names in each copy, so its table of
symbols is ten times as large as well.
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

MEGABYTE = 1_000_000
SYNTHETIC_LINES = 100_000

# Given the number of a copy, its text in pieces.
Shape = Callable[[int], Iterator[str]]


@dataclass(frozen=True)
class Reading:
    size: int
    seconds: float
    cpu_seconds: float
    peak_bytes: int


def renamed(path: Path) -> Shape:
    def copy(number: int) -> Iterator[str]:
        with path.open(encoding="utf-8") as lines:
            for line in lines:
                yield re.sub(r"(>?\()", rf"_{number}\1", line) if number else line
        yield "\n"

    return copy


def short_rules(number: int) -> Iterator[str]:
    for line in range(number * SYNTHETIC_LINES, (number + 1) * SYNTHETIC_LINES):
        head = f"r{line % 97}(X,Z), c{line + 1}(Z)"
        yield f"{head} :- c{line}(X), s{line % 89}(X,Y), c{line // 2}(Y).\n"


def facts(number: int) -> Iterator[str]:
    for line in range(number * SYNTHETIC_LINES, (number + 1) * SYNTHETIC_LINES):
        terms = f'<http://example.org/film/{line}>, "Film number {line}"@en, {line % 100}'
        yield f"<http://example.org/title>({terms}).\n"


def read_once(forew: Path, path: Path) -> Reading:
    command = [str(forew), "decide", str(path), "--query", "? :- unrelated(X)"]
    start = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - start
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode != 0:
        sys.exit(f"{' '.join(command)} ended with exit code {process.returncode}")
    return Reading(
        path.stat().st_size, seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024
    )


def measure(forew: Path, shape: Shape, copies: int, repetitions: int) -> Reading:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "input.dlgp"
        # Piece by piece: the peak that `wait4` reports is at least that of this process.
        with path.open("w", encoding="utf-8") as file:
            for number in range(copies):
                file.writelines(shape(number))
        return min(
            (read_once(forew, path) for _ in range(repetitions)),
            key=lambda reading: reading.seconds,
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--forew", type=Path, required=True, help="a release build")
    parser.add_argument(
        "--file", type=Path, help="a real DLGP file, such as G.dlp of the AGOSUV benchmark"
    )
    parser.add_argument("--repetitions", type=int, default=3, help="the best of these counts")
    arguments = parser.parse_args()
    shapes: dict[str, Shape] = (
        {arguments.file.name: renamed(arguments.file)} if arguments.file else {}
    )
    shapes |= {"short rules": short_rules, "facts": facts}

    print(
        "| input | MB | seconds | MB/s | CPU seconds | peak MB "
        "| time against 1× | memory against 1× |"
    )
    print("|---|--:|--:|--:|--:|--:|--:|--:|")
    for name, shape in shapes.items():
        readings = {
            copies: measure(arguments.forew, shape, copies, arguments.repetitions)
            for copies in (1, 10)
        }
        for copies, reading in readings.items():
            megabytes = reading.size / MEGABYTE
            print(
                f"| {name}, {copies}× | {megabytes:.1f} | {reading.seconds:.3f} "
                f"| {megabytes / reading.seconds:.0f} "
                f"| {reading.cpu_seconds:.3f} | {reading.peak_bytes / MEGABYTE:.0f} "
                f"| {reading.seconds / readings[1].seconds:.1f} "
                f"| {reading.peak_bytes / readings[1].peak_bytes:.1f} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
