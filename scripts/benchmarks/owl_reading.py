#!/usr/bin/env python3
"""Times the reading of ontologies by forew and by the OWL API, and prints a Markdown table.

forew's time is the CPU time of the whole command on a query that no rule contributes to, so it
holds the start of the process and the translation to rules. The OWL API's is the CPU time of the
one thread that parses, in a running JVM, without its garbage collector. Each file is copied to an
empty folder first, and neither side follows imports.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

JARS = Path("/usr/share/java")
NEEDED = (
    "owlapi-distribution guava caffeine hppcrt slf4j-api slf4j-nop commons-io commons-rdf-api "
    "atinject-jsr330-api jsr305 xz"
)


def forew_reading(forew: Path, path: Path) -> tuple[float, int]:
    """The CPU seconds and the peak bytes."""
    command = [str(forew), "decide", str(path), "--skip-missing-imports", "--query", "? :- none(X)"]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode != 0:
        sys.exit(f"{' '.join(command)} ended with exit code {process.returncode}")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024


def owl_api_seconds(paths: list[Path], repetitions: int) -> list[float]:
    jars = [JARS / f"{name}.jar" for name in NEEDED.split()]
    jars += [jar for jar in JARS.glob("rdf4j-*.jar") if "." not in jar.stem]
    program = Path(__file__).with_name("TimeOwlApi.java")
    command = ["java", "-cp", os.pathsep.join(map(str, jars)), str(program), str(repetitions)]
    ran = subprocess.run([*command, *paths], stdout=subprocess.PIPE, text=True, check=True)
    return [float(line) for line in ran.stdout.split()]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--forew", type=Path, required=True, help="a release build")
    parser.add_argument("--repetitions", type=int, default=5, help="the best of these counts")
    parser.add_argument("files", type=Path, nargs="+", help="OWL or OBO files")
    arguments = parser.parse_args()

    print("| ontology | MB | forew, s | peak MB | OWL API, s | OWL API against forew |")
    print("|---|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(shutil.copy(file, folder)) for file in arguments.files]
        for path, theirs in zip(paths, owl_api_seconds(paths, arguments.repetitions), strict=True):
            runs = range(arguments.repetitions)
            ours, peak = min(forew_reading(arguments.forew, path) for _ in runs)
            print(
                f"| {path.name} | {path.stat().st_size / 1e6:.1f} | {ours:.3f} | {peak / 1e6:.0f} "
                f"| {theirs:.3f} | {theirs / ours:.1f} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
