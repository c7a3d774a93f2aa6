#!/usr/bin/env python3
"""Times `auto` on real ontologies, query by query and with `--atomic`, and prints Markdown tables.

The labels are JSON lines with `file`, a unary `predicate`, a `verdict` or null, and perhaps `cqs`.
"""

import argparse
import statistics
import sys
from collections import Counter
from pathlib import Path

from asking import Answer, ask, confirm, print_header, print_row, read_lines, within


def run_query(forew: Path, folder: Path, label: Answer, command: str, *flags: str) -> Answer:
    query = f"?(X) :- <{label['predicate']}>(X)"
    answer = ask(forew, command, folder / label["file"], "--query", query, *flags).answers[0]
    confirm(answer, label["verdict"], f"{label['file']} {query}")
    return answer


def counts(names: list[str]) -> str:
    return ", ".join(f"{count:,} {name}" for name, count in Counter(names).most_common())


def single_queries(forew: Path, folder: Path, labels: list[Answer]) -> list[Answer]:
    answers = [run_query(forew, folder, label, "decide", "--timeout", "10s") for label in labels]
    times = [answer["seconds"] for answer in answers]
    print_row("queries; decided within 1 s; within 10 s", f"{len(labels)}; {within(answers, 1)}; {within(answers, 10)}")
    print_row("median; slowest", f"{1000 * statistics.median(times):.2f} ms; {max(times):.2f} s")
    print_row("decided by", counts([f"`{answer['procedure']}`" for answer in answers]))
    return answers


def evidence(forew: Path, folder: Path, labels: list[Answer]) -> None:
    counted = [label for label in labels if label.get("cqs") is not None]
    for label in counted:
        if run_query(forew, folder, label, "rewrite", "--timeout", "10s").get("cqs") != label["cqs"]:
            sys.exit(f"{label['file']} {label['predicate']}: the rewriting does not have {label['cqs']} CQs")
    print_row("rewritings with the labelled number of CQs", f"{len(counted)} of {len(counted)}")
    unlabelled = [label for label in labels if label["verdict"] is None]
    checked = [run_query(forew, folder, label, "decide", "--check", "--timeout", "30s") for label in unlabelled]
    outcomes = [f"{answer['verdict']} and {answer.get('check')}" for answer in checked]
    print_row(f"`--check` on the {len(unlabelled)} without a label, 30 s each", counts(outcomes))


def whole_files(forew: Path, folder: Path, labels: list[Answer], answers: list[Answer]) -> None:
    alone = {(label["file"], label["predicate"]): answer["verdict"] for label, answer in zip(labels, answers)}
    walls, peaks, verdicts, complete = [], [], [], 0
    for path in sorted(folder.glob("*.dlgp")):
        run = ask(forew, "decide", path, "--atomic", "--timeout", "10s")
        for answer in run.answers:
            confirm(answer, alone.get((path.name, answer["query"])), f"{path.name} --atomic {answer['query']}")
        walls.append(run.wall_seconds)
        peaks.append(run.peak_mebibytes)
        verdicts += [answer["verdict"] or answer["status"] for answer in run.answers]
        complete += run.wall_seconds < 60 and all(answer["status"] == "ok" for answer in run.answers)
    print_row("`--atomic`: files; wholly decided within a minute", f"{len(walls)}; {complete}")
    print_row("`--atomic`: median file; slowest", f"{statistics.median(walls):.2f} s; {max(walls):.1f} s")
    print_row("`--atomic`: most memory", f"{max(peaks):.0f} MiB")
    print_row("`--atomic`: queries", counts(verdicts))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--forew", type=Path, required=True, help="a release build")
    parser.add_argument("folder", type=Path, help="the ontologies, as *.dlgp")
    parser.add_argument("labels", type=Path)
    arguments = parser.parse_args()
    labels = read_lines(arguments.labels)
    print_header("measure", "result")
    answers = single_queries(arguments.forew, arguments.folder, labels)
    evidence(arguments.forew, arguments.folder, labels)
    whole_files(arguments.forew, arguments.folder, labels, answers)


if __name__ == "__main__":
    main()
