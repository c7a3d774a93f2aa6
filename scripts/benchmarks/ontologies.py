#!/usr/bin/env python3
"""Times `auto` on real ontologies, query by query and with `--atomic`, and prints Markdown tables.

The labels are JSON lines with `file`, a unary `predicate`, a `verdict` or null, and perhaps `cqs`.
"""

import argparse
import json
import math
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

from asking import Answer, Run, ask, confirm, print_header, print_row, read_lines, within
from timing import figure

TIMEOUT = "10s"
LOWER_TIMEOUT = "0.5s"
SECONDS_PER_FILE = 60


def run_query(forew: Path, folder: Path, label: Answer, command: str, *flags: str) -> Answer:
    query = f"?(X) :- <{label['predicate']}>(X)"
    answer = ask(forew, command, folder / label["file"], "--query", query, *flags).answers[0]
    confirm(answer, label["verdict"], f"{label['file']} {query}")
    return answer


def decide_each(forew: Path, folder: Path, labels: list[Answer]) -> list[Answer]:
    return [run_query(forew, folder, label, "decide", "--timeout", TIMEOUT) for label in labels]


def counts(names: list[str]) -> str:
    return ", ".join(f"{count:,} {name}" for name, count in Counter(names).most_common())


def is_complete(run: Run) -> bool:
    decided = all(answer["status"] == "ok" for answer in run.answers)
    return decided and run.wall_seconds < SECONDS_PER_FILE


def single_queries(answers: list[Answer]) -> None:
    times = [answer["seconds"] for answer in answers]
    decided = f"{len(answers)}; {within(answers, 1)}; {within(answers, 10)}"
    print_row("queries; decided within 1 s; within 10 s", decided)
    print_row("median; slowest", f"{1000 * statistics.median(times):.2f} ms; {max(times):.2f} s")
    print_row("decided by", counts([f"`{answer['procedure']}`" for answer in answers]))


def evidence(forew: Path, folder: Path, labels: list[Answer]) -> None:
    counted = [label for label in labels if label.get("cqs") is not None]
    for label in counted:
        cqs = run_query(forew, folder, label, "rewrite", "--timeout", TIMEOUT).get("cqs")
        if cqs != label["cqs"]:
            sys.exit(f"{label['file']} {label['predicate']}: {cqs} CQs, and not {label['cqs']}")
    print_row("rewritings with the labelled number of CQs", f"{len(counted)} of {len(counted)}")
    checked = [
        run_query(forew, folder, label, "decide", "--check", "--timeout", "30s")
        for label in labels
        if label["verdict"] is None
    ]
    outcomes = [f"{answer['verdict']} and {answer.get('check')}" for answer in checked]
    print_row(f"`--check` on the {len(checked)} without a label, 30 s each", counts(outcomes))


def whole_files(forew: Path, folder: Path, labels: list[Answer], answers: list[Answer]) -> None:
    alone = {
        (label["file"], label["predicate"]): answer["verdict"]
        for label, answer in zip(labels, answers, strict=True)
    }
    runs = []
    for path in sorted(folder.glob("*.dlgp")):
        runs.append(ask(forew, "decide", path, "--atomic", "--timeout", TIMEOUT))
        for answer in runs[-1].answers:
            name = f"{path.name} --atomic {answer['query']}"
            confirm(answer, alone.get((path.name, answer["query"])), name)
    walls = [run.wall_seconds for run in runs]
    verdicts = [answer["verdict"] or answer["status"] for run in runs for answer in run.answers]
    complete = f"{len(runs)}; {sum(map(is_complete, runs))}"
    print_row("`--atomic`: files; wholly decided within a minute", complete)
    times = f"{statistics.median(walls):.2f} s; {max(walls):.1f} s"
    print_row("`--atomic`: median file; slowest", times)
    print_row("`--atomic`: most memory", f"{max(run.peak_mebibytes for run in runs):.0f} MiB")
    print_row("`--atomic`: queries", counts(verdicts))


def large_files(forew: Path, paths: list[Path]) -> dict[Path, Run]:
    """One row per file. A lower limit must not make it slower."""
    lower = f"CPU time with a limit of {LOWER_TIMEOUT}"
    print_header("file", "queries", "wall time", "CPU time", "memory", lower)
    runs = {}
    for path in paths:
        run = runs[path] = ask(forew, "decide", path, "--atomic", "--timeout", TIMEOUT)
        hurried = ask(forew, "decide", path, "--atomic", "--timeout", LOWER_TIMEOUT)
        print_row(
            f"`{path.name}`",
            counts([answer["verdict"] or answer["status"] for answer in run.answers]),
            f"{figure(run.wall_seconds)} s",
            f"{figure(run.cpu_seconds)} s",
            f"{run.peak_mebibytes:.0f} MiB",
            f"{figure(hurried.cpu_seconds)} s",
        )
    return runs


def answers_within_a_minute(forew: Path, path: Path) -> list[Answer]:
    """A baseline may need hours for a file, so it is stopped."""
    flags = ("--atomic", "--json", "--timeout", TIMEOUT, "--memory", "2GiB")
    with tempfile.NamedTemporaryFile() as output:
        with subprocess.Popen(
            [str(forew), "decide", str(path), *flags], stdout=output, stderr=subprocess.DEVNULL
        ) as process:
            try:
                process.wait(SECONDS_PER_FILE)
            except subprocess.TimeoutExpired:
                process.kill()
        whole_lines = Path(output.name).read_bytes().rpartition(b"\n")[0]
    return [json.loads(line) for line in whole_lines.splitlines()]


def compare_files(baseline: Path, runs: dict[Path, Run]) -> None:
    print_header("against the baseline", "this build", "the baseline", "speed-up")
    for path, run in runs.items():
        start = time.perf_counter()
        before = answers_within_a_minute(baseline, path)
        seconds = time.perf_counter() - start
        for old, new in zip(before, run.answers, strict=False):
            confirm(new, old["verdict"], f"{path.name} {new['query']}, labelled by the baseline")
        bound = "over " if len(before) < len(run.answers) else ""
        print_row(
            f"`{path.name}`",
            f"{within(run.answers, math.inf):,} decided in {figure(run.wall_seconds)} s",
            f"{within(before, math.inf):,} decided in {figure(seconds)} s",
            bound + figure(seconds / run.wall_seconds),
        )


def compare_queries(answers: list[Answer], before: list[Answer]) -> None:
    print_header("against the baseline", "this build", "the baseline", "speed-up")
    for name, summary in (("median", statistics.median), ("sum", sum), ("slowest", max)):
        new, old = (summary([each["seconds"] for each in build]) for build in (answers, before))
        print_row(f"single queries: {name}", f"{new:.4f} s", f"{old:.4f} s", figure(old / new))


def labelled_folder(forew: Path, baseline: Path | None, folder: Path, labels: list[Answer]) -> None:
    print_header("measure", "result")
    answers = decide_each(forew, folder, labels)
    single_queries(answers)
    evidence(forew, folder, labels)
    whole_files(forew, folder, labels, answers)
    if baseline:
        print()
        compare_queries(answers, decide_each(baseline, folder, labels))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--forew", type=Path, required=True, help="a release build")
    parser.add_argument("--baseline", type=Path, help="another build, to compare with")
    parser.add_argument("--large", type=Path, nargs="+", help="files to time one by one")
    parser.add_argument("folder", type=Path, nargs="?", help="ontologies, as *.dlgp")
    parser.add_argument("labels", type=Path, nargs="?", help="labelled queries on those")
    given = parser.parse_args()
    if bool(given.folder) != bool(given.labels) or not (given.folder or given.large):
        parser.error("give a folder with its labels, or --large, or both")
    if given.folder:
        labelled_folder(given.forew, given.baseline, given.folder, read_lines(given.labels))
    if given.large:
        print()
        runs = large_files(given.forew, given.large)
        if given.baseline:
            print()
            compare_files(given.baseline, runs)


if __name__ == "__main__":
    main()
