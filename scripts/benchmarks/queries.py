#!/usr/bin/env python3
"""Rewrites each query of some files, such as the deep scenarios of ChaseBench, one at a time."""

import argparse
from pathlib import Path

from asking import Run, ask, confirm, print_header, print_row, within
from timing import figure

LIMIT_SECONDS = 5


def rewrite(forew: Path, path: Path) -> Run:
    return ask(forew, "rewrite", path, "--jobs", "1", "--timeout", str(LIMIT_SECONDS))


def print_run(name: str, run: Run) -> None:
    ended = [answer for answer in run.answers if answer["status"] == "ok"]
    slowest = figure(max((answer["seconds"] for answer in ended), default=0))
    most = max((answer.get("cqs") or 0 for answer in ended), default=0)
    counts = len(run.answers), within(run.answers, LIMIT_SECONDS)
    print_row(name, *counts, f"{slowest} s", f"{most:,}", f"{figure(run.cpu_seconds)} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--forew", type=Path, required=True, help="a release build")
    parser.add_argument("--baseline", type=Path, help="another build, to compare with")
    parser.add_argument("files", type=Path, nargs="+", help="each with its rules and queries")
    given = parser.parse_args()
    ended = [f"within {LIMIT_SECONDS} s", "the slowest of those", "most CQs"]
    print_header("file", "queries", *ended, "CPU time in all")
    for path in given.files:
        run = rewrite(given.forew, path)
        print_run(f"`{path.name}`", run)
        if given.baseline:
            before = rewrite(given.baseline, path)
            for old, new in zip(before.answers, run.answers, strict=True):
                confirm(new, old["verdict"], f"{path.name} {new['query']}, against the baseline")
            print_run(f"`{path.name}`, the baseline", before)


if __name__ == "__main__":
    main()
