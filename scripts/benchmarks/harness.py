#!/usr/bin/env python3
"""The cost of the harness itself: one trivial run, and a million runs on a thousand connections.

It needs the simulator: `cargo build --release -p forew-worker --example simulated_workers`. The
sweeps go to TMPDIR, which should be on a real disk with 3 GB free, because flushing the journal is
part of the cost.
"""

import argparse
import json
import os
import shutil
import signal
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

ROUNDS = 3


class Coordinator:
    """A running `forew run`, followed through its log."""

    def __init__(self, forew: Path, config: Path, flags: list[str]) -> None:
        self.started = time.monotonic()
        self.process = subprocess.Popen(
            [forew, "run", config, "--out", config.with_suffix(""), *flags],
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            text=True,
        )

    def seconds_until(self, words: str) -> float:
        """The time from the start to the next line of the log that holds `words`."""
        assert self.process.stderr is not None
        seen = []
        for line in self.process.stderr:
            if words in line:
                return time.monotonic() - self.started
            seen.append(line)
        raise RuntimeError(f"forew ended without saying {words!r}:\n{''.join(seen[-20:])}")

    def seconds_until_done(self, runs: int) -> float:
        """The time until every run is ok and on the disk."""
        return self.seconds_until(f"{runs}/{runs} runs ({runs} ok)")

    def cpu_seconds(self) -> float:
        fields = Path(f"/proc/{self.process.pid}/stat").read_text().rpartition(")")[2].split()
        user, system = fields[11:13]
        return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")

    def peak_megabytes(self) -> float:
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e6


@contextmanager
def coordinator(forew: Path, config: Path, *flags: str) -> Iterator[Coordinator]:
    running = Coordinator(forew, config, list(flags))
    try:
        yield running
    finally:
        running.process.send_signal(signal.SIGINT)
        running.process.communicate()


def trivial_runs(forew: Path, scratch: Path, runs: int) -> list[str]:
    """Alternates between `xargs` and a whole sweep, start-up included, on all cores."""
    cores = str(len(os.sched_getaffinity(0)))
    (scratch / "trivial.dlgp").write_text("[q] ?(X) :- a(X).\n")
    config = scratch / "trivial.yaml"
    config.write_text(
        f"procedures: [cost]\nrepetitions: {runs}\nsweeps: [{{files: [trivial.dlgp]}}]\n"
    )
    baselines, sweeps = [], []
    for _ in range(ROUNDS):
        started = time.monotonic()
        subprocess.run(["xargs", "-P", cores, "-n", "1", "true"], input=b"x\n" * runs, check=True)
        baselines.append(time.monotonic() - started)
        with coordinator(forew, config, "--workers", cores) as running:
            sweeps.append(running.seconds_until_done(runs))
        shutil.rmtree(config.with_suffix(""))
    baseline, sweep = statistics.median(baselines), statistics.median(sweeps)
    return [
        f"| `xargs -P {cores} true`, per process | {baseline / runs * 1e6:.0f} µs |",
        f"| a trivial run, in its own process and journalled | {sweep / runs * 1e6:.0f} µs |",
        f"| their ratio (median of {ROUNDS} rounds of {runs:,}) | {sweep / baseline:.2f} |",
    ]


def many_workers(forew: Path, simulator: Path, scratch: Path, runs: int, workers: int) -> list[str]:
    """Serves simulated workers on the same machine, then resumes with one more instance."""
    config = scratch / "large.yaml"

    def configure(instances: int) -> None:
        config.write_text(
            "name: large\nprocedures: [2ata, cost]\nrepetitions: 1\n"
            f"sweeps: [{{family: random, class: guarded, instances: {instances}}}]\n"
        )

    configure(runs // 2)
    with coordinator(forew, config, "--workers", "0") as running:
        listening = running.seconds_until("listening")
        command: list[str | Path] = [simulator, scratch / "large" / "access.json", str(workers)]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as simulated:
            seconds = running.seconds_until_done(runs) - listening
            peak, cpu = running.peak_megabytes(), running.cpu_seconds()
            answered = simulated.communicate()[0].strip()
    if answered != f"{workers} workers answered {runs} jobs":
        raise RuntimeError(f"the simulation went wrong: {answered}")

    configure(runs // 2 + 1)
    with coordinator(forew, config, "--workers", "0") as running:
        resumed = running.seconds_until("listening")
        resumed_peak, resumed_cpu = running.peak_megabytes(), running.cpu_seconds()
    status = subprocess.run(
        [forew, "status", "--json", scratch / "large"], capture_output=True, check=True
    )
    if json.loads(status.stdout)["done"] != runs:
        raise RuntimeError(f"the resume lost results: {status.stdout!r}")
    return [
        f"| results a second: {runs:,} runs, {workers:,} workers | {runs / seconds:,.0f} |",
        f"| the coordinator's CPU time per result | {cpu / runs * 1e6:.0f} µs |",
        f"| the coordinator's peak memory meanwhile | {peak:.0f} MB |",
        f"| a resume of it, until it takes workers | {resumed:.1f} s |",
        f"| the CPU time of that resume | {resumed_cpu:.1f} s |",
        f"| the peak memory of that resume | {resumed_peak:.0f} MB |",
    ]


def measure(
    forew: Path, simulator: Path | None = None, runs: int = 1_000_000, workers: int = 1000
) -> str:
    """The figures as a Markdown table. The simulator defaults to the example beside the binary."""
    simulator = simulator or forew.parent / "examples" / "simulated_workers"
    with tempfile.TemporaryDirectory() as scratch:
        rows = trivial_runs(forew, Path(scratch), max(runs // 100, 100))
        rows += many_workers(forew, simulator, Path(scratch), runs // 2 * 2, workers)
    return "\n".join(["| measure | result |", "|---|---|", *rows, ""])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--forew", type=Path, required=True, help="the optimised binary")
    parser.add_argument(
        "--simulator",
        type=Path,
        help="the example simulated_workers, if it is not beside the binary",
    )
    parser.add_argument("--runs", type=int, default=1_000_000)
    parser.add_argument("--workers", type=int, default=1000)
    arguments = parser.parse_args()
    print(
        measure(arguments.forew.resolve(), arguments.simulator, arguments.runs, arguments.workers),
        end="",
    )


if __name__ == "__main__":
    main()
