#!/usr/bin/env python3
"""Times `forew report` and `forew compare` on a million made-up runs, and prints a table.

The results folders are written here, in format 1, with about 1.5 GB of scratch space for one at a
time. The exit code is 1 if a report needs more than 30 s or 2 GiB.
"""

import argparse
import json
import math
import os
import random
import subprocess
import sys
import tempfile
import time
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

MOST_SECONDS, MOST_BYTES = 30.0, 2 << 30
TIME_LIMIT = 10.0
LIMITS = {"time_seconds": TIME_LIMIT, "memory_bytes": 2 << 30}
MACHINE = {"worker": "nowhere:1", "cpu_model": "made up", "build": "none"}
PROCEDURES = ("2ata", "cost")
KINDS = {bool: "Bool", int: "Integer", float: "Real", str: "Text"}
COUNTS_PER_SECOND = {
    "peak_bytes": 1e8,
    "steps": 1e7,
    "goals": 1e3,
    "productions": 1e4,
    "behaviours": 2e4,
    "states": 1e5,
    "transitions": 1e6,
}


@dataclass(frozen=True)
class Instance:
    family: str
    parameters: dict[str, bool | int | float | str]
    arity: int
    rules: int
    query_size: int


def draws(index: int) -> Instance:
    """three sizes of `random`, with 4,000 draws of each setting"""
    # As in a real plan, the draws of a setting are neighbours.
    setting, draw = divmod(index, 4000)
    arity, rules, query_size = 2 + setting // 25, 2 << (setting // 5 % 5), 1 + setting % 5
    parameters: dict[str, bool | int | float | str] = {
        "class": "guarded",
        "arity": arity,
        "rules": rules,
        "query_size": query_size,
        "predicates": 6,
        "existential": 0.2,
        "data": 0.7,
        "draw": 1 + draw,
        "seed": 1,
    }
    return Instance("random", parameters, arity, rules, query_size)


def grid(index: int) -> Instance:
    """three sizes of `wheel`, each instance a setting of its own"""
    arity, rules, query_size = 2 + index % 50, 1 + index // 50 % 100, 1 + index // 5000
    parameters: dict[str, bool | int | float | str] = {
        "arity": arity,
        "rules": rules,
        "query_size": query_size,
        "class": "guarded",
        "bounded": False,
    }
    return Instance("wheel", parameters, arity, rules, query_size)


def repeated(index: int) -> Instance:
    """the same, with three repetitions of each run"""
    return grid(index)


def files(index: int) -> Instance:
    """files with 500 queries each"""
    file, query = f"ontologies/{index // 500}.dlgp", f"http://example.org/terms#C{index}"
    return Instance("file", {"file": file, "query": query}, 2, 10 + index // 500, 1)


def line(value: object) -> bytes:
    text = json.dumps(value, separators=(",", ":")).encode()
    return b"\x1e%08x %s\n" % (zlib.crc32(text), text)


def entry(key: str, instance: Instance) -> object:
    parameters = instance.parameters.items()
    return {
        "id": key,
        "family": instance.family,
        "parameters": [[name, {KINDS[type(value)]: value}] for name, value in parameters],
        "source": ["generate", instance.family, *(f"{name}={value}" for name, value in parameters)],
    }


def record(
    key: str, instance: Instance, procedure: str, repetition: int, dice: random.Random
) -> object:
    work = math.pow(
        instance.arity * instance.rules * instance.query_size, 1.2 if procedure == "2ata" else 1.0
    )
    # The counts are the same in each repetition, and the times are not.
    usual = 1e-5 * work * math.exp(zlib.crc32(f"{procedure}{key}".encode()) / 2**30)
    slowness = dice.uniform(1, 1.2)
    seconds = round(min(usual * slowness, TIME_LIMIT), 9)
    done = usual if seconds < TIME_LIMIT else TIME_LIMIT / slowness
    measures = {
        "omq_class": "guarded",
        "omq_arity": instance.arity,
        "omq_rules": instance.rules,
        "omq_query_size": instance.query_size,
        "seconds": seconds,
        "prepare_seconds": round(seconds * 0.3, 9),
        "solve_seconds": round(seconds * 0.7, 9),
        "cpu_seconds": seconds,
        "paper_states_log2": math.pow(2 * instance.arity, instance.arity),
        "paper_alphabet_log2": math.pow(instance.arity, instance.arity),
        **{name: int(done * rate) + 1 for name, rate in COUNTS_PER_SECOND.items()},
    }
    verdict = "rewritable" if zlib.crc32(key.encode()) % 3 == 0 else "not-rewritable"
    return {
        "instance": key,
        "procedure": procedure,
        "repetition": repetition,
        "limits": LIMITS,
        "status": "ok" if seconds < TIME_LIMIT else "timeout",
        "verdict": verdict if seconds < TIME_LIMIT else None,
        "measures": measures,
        "machine": MACHINE,
        "attempt": 1,
        "further": {"solve_steps": int(done * 7e6), "yardstick_seconds": round(3e-5 * slowness, 9)},
    }


def write_sweep(
    folder: Path, layout: Callable[[int], Instance], instances: int, repetitions: int
) -> None:
    outline = {
        "name": layout.__name__,
        "config": "# Made up: nothing here was measured.\n",
        "plots": [],
        "shape": {
            "instances": instances,
            "repetitions": repetitions,
            "procedures": len(PROCEDURES),
        },
        "procedures": PROCEDURES,
        "limits": LIMITS,
        "check": False,
    }
    (folder / "manifest.json").write_text(json.dumps({"format_version": 1}))
    dice = random.Random(1)
    with (folder / "plan").open("wb") as plan, (folder / "journal").open("wb") as journal:
        plan.write(line(outline))
        for index in range(instances):
            key, instance = f"{index:032x}", layout(index)
            plan.write(line(entry(key, instance)))
            journal.writelines(
                line(record(key, instance, procedure, repetition + 1, dice))
                for repetition in range(repetitions)
                for procedure in PROCEDURES
            )


def measure(*command: str | Path) -> tuple[float, float, int]:
    """The wall time, the CPU time and the peak resident set of a command."""
    start = time.monotonic()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return time.monotonic() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--forew", type=Path, required=True, help="a release build")
    parser.add_argument("--runs", type=int, default=1_000_000)
    arguments = parser.parse_args()
    forew = arguments.forew.resolve()

    print("| sweep | runs | `report` | its CPU time | its peak memory | `report.html` ", end="")
    print("| `compare` with itself |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    is_within_limits = True
    for layout, repetitions in ((draws, 1), (grid, 1), (repeated, 3), (files, 1)):
        runs_of_instance = len(PROCEDURES) * repetitions
        instances = math.ceil(arguments.runs / runs_of_instance)
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            write_sweep(folder, layout, instances, repetitions)
            seconds, cpu_seconds, peak = measure(forew, "report", folder)
            with (folder / "runs.csv").open("rb") as table:
                rows = sum(1 for _ in table) - 1
            page = (folder / "report.html").stat().st_size
            comparing, _, _ = measure(forew, "compare", folder, folder)
        is_within_limits &= (
            rows == instances * runs_of_instance and seconds <= MOST_SECONDS and peak <= MOST_BYTES
        )
        figures = (
            f"{seconds:.1f} s | {cpu_seconds:.1f} s | {peak / 2**30:.2f} GiB | {page / 1e6:.1f} MB"
        )
        print(f"| {layout.__doc__} | {rows:,} | {figures} | {comparing:.1f} s |", flush=True)
    return 0 if is_within_limits else 1


if __name__ == "__main__":
    sys.exit(main())
