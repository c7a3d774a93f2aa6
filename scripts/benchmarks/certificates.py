#!/usr/bin/env python3
"""Counts the verdicts "not rewritable" that `decide --check` proves in time.

The time is that of the whole command: reading, deciding, making the certificate and checking it.
"""

import argparse
import statistics
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from asking import ask, confirm, print_header, print_row, read_lines

CASES = Path(__file__).resolve().parents[2] / "cases"
NOT_REWRITABLE = "not-rewritable"


@dataclass(frozen=True)
class Question:
    name: str
    label: str | None
    arguments: tuple[str | Path, ...]
    text: str = ""


def cases(path: Path) -> Iterator[Question]:
    for case in read_lines(path):
        yield Question(case["name"], case["verdict"], ("-",), case["text"])


def class_queries(path: Path) -> Iterator[Question]:
    for line in read_lines(path):
        query = f"?(X) :- <{line['predicate']}>(X)"
        rules = path.with_suffix("") / line["file"]
        yield Question(f"{line['file']} {query}", line["verdict"], (rules, "--query", query))


def measure(forew: Path, name: str, questions: Iterator[Question], limit: float) -> None:
    """A query counts if its label or its verdict is "not rewritable"."""
    asked, times = 0, []
    for question in questions:
        if question.label not in (NOT_REWRITABLE, None):
            continue
        flags = ("--check", "--timeout", str(limit))
        run = ask(forew, "decide", *question.arguments, *flags, text=question.text)
        answer = run.answers[0]
        confirm(answer, question.label, question.name)
        if NOT_REWRITABLE not in (question.label, answer["verdict"]):
            continue
        asked += 1
        if answer.get("check") == "proved" and run.wall_seconds <= limit:
            times.append(1000 * run.wall_seconds)
        else:
            print(f"not proved: {question.name}: {answer.get('check_details')}", file=sys.stderr)
    spread = [f"{statistics.median(times):,.0f}", f"{max(times):,.0f}"] if times else ["", ""]
    print_row(f"`{name}`", asked, len(times), *spread)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--forew", type=Path, required=True, help="a release build")
    parser.add_argument(
        "--queries",
        type=Path,
        help="NAME.jsonl, whose lines give a `file` in the folder NAME, a `predicate` and a "
        "`verdict`",
    )
    parser.add_argument("--limit", type=float, default=5, help="seconds for one query")
    arguments = parser.parse_args()

    sets = [(path.name, cases(path)) for path in sorted(CASES.glob("*.jsonl"))]
    if arguments.queries:
        sets.append((arguments.queries.name, class_queries(arguments.queries)))
    proved = f"proved within {arguments.limit:g} s"
    print_header("queries", "not rewritable", proved, "median ms", "slowest ms")
    for name, questions in sets:
        measure(arguments.forew, name, questions, arguments.limit)


if __name__ == "__main__":
    main()
