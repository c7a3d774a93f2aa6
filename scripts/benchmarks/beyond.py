#!/usr/bin/env python3
"""Times `auto` on files with rules that are not frontier-guarded, and prints a Markdown table.

Each file is decided once for the times, and once more with `--check`.
"""

import argparse
from collections import Counter
from pathlib import Path

from asking import Answer, ask, confirm, print_header, print_row


def tally(answers: list[Answer], key: str) -> str:
    counts = Counter(answer.get(key) or answer["status"] for answer in answers)
    return ", ".join(f"{count:,} {name}" for name, count in counts.most_common())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("forew", type=Path)
    parser.add_argument("files", type=Path, nargs="+")
    parser.add_argument("--atomic", action="store_true", help="ask one query per predicate")
    arguments = parser.parse_args()
    flags = ["--timeout", "60s", *(["--atomic"] if arguments.atomic else [])]
    print_header("file", "verdicts", "decided by", "all", "slowest query", 'checks of "no"')
    for path in arguments.files:
        run = ask(arguments.forew, "decide", path, *flags)
        checked = ask(arguments.forew, "decide", path, "--check", *flags).answers
        for first, second in zip(run.answers, checked, strict=True):
            confirm(second, first["verdict"], f"{path.name} {first['query']}")
        print_row(
            path.name,
            tally(run.answers, "verdict"),
            tally(run.answers, "procedure"),
            f"{run.wall_seconds:.2f} s",
            f"{max(answer['seconds'] or 0 for answer in run.answers):.3f} s",
            tally([one for one in checked if one["verdict"] == "not-rewritable"], "check"),
        )


if __name__ == "__main__":
    main()
