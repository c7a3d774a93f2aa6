#!/usr/bin/env python3
"""Times both procedures on large family members and on ten times those sizes, and prints a Markdown table.

A cell has the seconds and the process's peak memory of the slower twin.
"""

import argparse
import subprocess
from pathlib import Path

from asking import Run, ask, confirm, print_header, print_row

# (family, the other parameters, the size parameter, its value, a larger value: tenfold where growth allows)
MEMBERS = [
    ("wheel", ["arity=8", "query_size=8"], "rules", 1024, 10240),
    ("ring", [], "rules", 256, 2560),
    ("path", [], "query_size", 256, 2560),
    ("shuffle", [], "arity", 7, 8),
    ("cycle", [], "query_size", 16, 160),
    ("strip", [], "query_size", 12, 120),
    ("frontier", [], "body_size", 12, 120),
    ("clique", [], "query_size", 6, 8),
    ("echo", [], "depth", 128, 1280),
    ("containment", [], "length", 48, 480),
    ("counter", [], "bits", 4, 7),
]
PROCEDURES = ("2ata", "cost")


def slower_twin(forew: Path, member: list[str], procedure: str, limit: str) -> str:
    runs: list[Run] = []
    for bounded, verdict in (("true", "rewritable"), ("false", "not-rewritable")):
        text = subprocess.check_output([str(forew), "generate", *member, f"bounded={bounded}"], text=True)
        run = ask(forew, "decide", "-", "--procedure", procedure, "--timeout", limit, text=text)
        confirm(run.answers[0], verdict, " ".join(member))
        if run.answers[0]["status"] != "ok":
            return str(run.answers[0]["status"])
        runs.append(run)
    slower = max(runs, key=lambda run: run.answers[0]["seconds"])
    return f"{slower.answers[0]['seconds']:.2g} s, {slower.peak_mebibytes:.0f} MiB"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--forew", type=Path, required=True, help="a release build")
    parser.add_argument("--limit", default="10s", help="for one run")
    arguments = parser.parse_args()
    print_header("family", "size", *PROCEDURES, "larger size", *PROCEDURES)
    for family, fixed, parameter, *sizes in MEMBERS:
        cells = [" ".join([f"`{family}`", *fixed])]
        for size in sizes:
            member = [family, *fixed, f"{parameter}={size}"]
            cells += [member[-1], *(slower_twin(arguments.forew, member, each, arguments.limit) for each in PROCEDURES)]
        print_row(*cells)


if __name__ == "__main__":
    main()
