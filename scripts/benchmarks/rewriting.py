#!/usr/bin/env python3
"""Times piece rewriting beside PURE on the AGOSUV benchmark, and prints a Markdown table.

Both sides start from rules and a query in memory, compile the rules, rewrite and unfold. Neither reads or prints
while it is timed. Each repeats a query for a while and gives its best time, so PURE's JIT compiler is warm.
"""

import argparse
import json
import statistics
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent

# The sizes of the minimal rewritings of Q1 to Q5, from König, Leclère and Mugnier (IJCAI 2015).
PUBLISHED = {
    "A": (27, 50, 104, 224, 624),
    "G": (2, 1152, 488, 147, 324),
    "O": (27, 1356, 33887, 34733, 36612),
    "S": (6, 2, 4, 4, 8),
    "U": (2, 1, 4, 2, 10),
    "V": (15, 10, 72, 185, 30),
}


@dataclass(frozen=True)
class Timing:
    """`cqs` is None at the time limit, and `seconds` is then a lower bound."""

    cqs: int | None
    seconds: float
    after_compilation: float | None = None

    @staticmethod
    def parse(fields: list[str]) -> "Timing":
        return Timing(None if fields[0] == "-" else int(fields[0]), *map(float, fields[1:]))


@dataclass(frozen=True)
class Row:
    query: str
    published: int
    ours: Timing
    pure: Timing | None


def output_of(*command: object) -> str:
    words = [str(word) for word in command]
    return subprocess.run(words, check=True, stdout=subprocess.PIPE, text=True).stdout


def build_timer() -> Path:
    manifest = HERE.parents[1] / "logic" / "Cargo.toml"
    target = ("--manifest-path", manifest, "--example", "time_rewriting")
    messages = output_of("cargo", "build", "--release", "--message-format=json-render-diagnostics", *target)
    executables = (json.loads(line).get("executable") for line in messages.splitlines())
    return Path(next(filter(None, executables)))


def measure(data: Path, jar: Path | None, limit: float, repeat: float, sets: str) -> list[Row]:
    timer = build_timer()
    rows = []
    with tempfile.TemporaryDirectory() as classes:
        if jar:
            output_of("javac", "-cp", jar, "-d", classes, HERE / "TimePure.java")
        for name in sets:
            files = (data / f"{name}.dlp", data / f"{name}_queries.dlp")
            lines = output_of(timer, limit, repeat, *files).splitlines()
            for published, (label, *fields) in zip(PUBLISHED[name], map(str.split, lines), strict=True):
                print(f"{name} {label}", file=sys.stderr)
                java = ("java", "-cp", f"{jar}:{classes}", "TimePure", limit, repeat, *files, label)
                pure = Timing.parse(output_of(*java).split()) if jar else None
                rows.append(Row(f"{name} {label}", published, Timing.parse(fields), pure))
    return rows


def milliseconds(seconds: float) -> str:
    return f"{seconds * 1000:,.0f}" if seconds >= 0.1 else f"{seconds * 1000:.3g}"


def cells(row: Row) -> list[str]:
    def size(timing: Timing) -> str:
        return "time-out" if timing.cqs is None else f"{timing.cqs:,}"

    def time(timing: Timing) -> str:
        return ("> " if timing.cqs is None else "") + milliseconds(timing.seconds)

    ours = [row.query, f"{row.published:,}", size(row.ours), time(row.ours)]
    if row.pure is None:
        return ours
    rest = "" if row.pure.after_compilation is None else milliseconds(row.pure.after_compilation)
    ratio = ("> " if row.pure.cqs is None else "") + f"{row.pure.seconds / row.ours.seconds:,.1f}"
    return [*ours, size(row.pure), time(row.pure), rest, "" if row.ours.cqs is None else ratio]


def summary(rows: list[Row]) -> str:
    right = sum(row.ours.cqs == row.published for row in rows)
    slowest = milliseconds(max(row.ours.seconds for row in rows))
    text = f"{right} of {len(rows)} queries give the published number of CQs, and the slowest takes {slowest} ms."
    ratios = [row.pure.seconds / row.ours.seconds for row in rows if row.pure and row.ours.cqs is not None]
    if not ratios:
        return f"{text} PURE was not compared."
    text += (
        f" Over {len(ratios)} queries PURE takes {statistics.geometric_mean(ratios):,.0f} times as long"
        f" as a geometric mean, and {min(ratios):,.1f} times at the least."
    )
    if timeouts := sum(row.pure is not None and row.pure.cqs is None for row in rows):
        text += f" Its {timeouts} time-outs (>) count as the limit, so the mean is a lower bound."
    return text


def table(data: Path, jar: Path | None, limit: float = 30, repeat: float = 2, sets: str = "AGOSUV") -> str:
    """`data` holds `A.dlp`, `A_queries.dlp` and so on. Without `jar`, only forew is timed."""
    rows = measure(data, jar, limit, repeat, sets)
    header = ["query", "published CQs", "forew CQs", "forew, ms"]
    if jar:
        header += ["PURE CQs", "PURE, ms", "of that after compiling, ms", "PURE / forew"]
    lines = [header, ["---"] + ["---:"] * (len(header) - 1), *map(cells, rows)]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines) + f"\n{summary(rows)}\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder with A.dlp, A_queries.dlp and so on")
    parser.add_argument("jar", type=Path, nargs="?", help="pure-rewriter-1.1.0.jar")
    parser.add_argument("--limit", type=float, default=30, help="seconds for one run of one query")
    parser.add_argument("--repeat", type=float, default=2, help="seconds for which a query is repeated")
    parser.add_argument("--sets", nargs="+", choices=list(PUBLISHED), default=list(PUBLISHED))
    options = parser.parse_args()
    print(table(options.data, options.jar, options.limit, options.repeat, "".join(options.sets)), end="")


if __name__ == "__main__":
    main()
