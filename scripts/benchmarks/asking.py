"""Runs one `forew` command that answers queries, and measures it."""

import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

MEBIBYTE = 1 << 20
EXIT_UNDECIDED = 3
CASES = Path(__file__).resolve().parents[2] / "cases"

Answer = dict[str, Any]


@dataclass(frozen=True)
class Run:
    answers: list[Answer]
    wall_seconds: float
    peak_mebibytes: float
    cpu_seconds: float


def ask(forew: Path, *arguments: str | Path, text: str = "") -> Run:
    """`text` is the standard input. Any failure but a limit ends the benchmark."""
    command = [str(part) for part in (forew, *arguments, "--json", "--memory", "2GiB")]
    with tempfile.TemporaryFile("w+") as given, tempfile.TemporaryFile("w+") as errors:
        given.write(text)
        given.seek(0)
        start = time.perf_counter()
        with subprocess.Popen(
            command, stdin=given, stdout=subprocess.PIPE, stderr=errors
        ) as process:
            answers = [json.loads(line) for line in process.stdout or ()]
            _, status, usage = os.wait4(process.pid, 0)
            process.returncode = os.waitstatus_to_exitcode(status)
        seconds = time.perf_counter() - start
        if process.returncode not in (0, EXIT_UNDECIDED):
            errors.seek(0)
            ending = f"{' '.join(command)} ended with exit code {process.returncode}"
            sys.exit(f"{ending}\n{errors.read()}{answers[:1]}")
    peak = usage.ru_maxrss * 1024 / MEBIBYTE
    return Run(answers, seconds, peak, usage.ru_utime + usage.ru_stime)


def confirm(answer: Answer, verdict: str | None, name: str) -> None:
    """A figure for a wrong verdict is worth nothing."""
    if verdict and answer["verdict"] not in (None, verdict):
        sys.exit(f"{name}: {answer['procedure']} says {answer['verdict']}, and the label {verdict}")


def read_lines(path: Path) -> list[Answer]:
    return [json.loads(line) for line in path.read_text(encoding="utf-8").splitlines()]


def within(answers: list[Answer], seconds: float) -> int:
    return sum(answer["status"] == "ok" and answer["seconds"] <= seconds for answer in answers)


def print_header(*names: str) -> None:
    print_row(*names)
    print("|---" * len(names) + "|")


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
