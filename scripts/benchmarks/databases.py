#!/usr/bin/env python3
"""Runs the factored and the flat rewritings of AGOSUV on real engines, and prints a table.

Each query gets a seeded database of its own over the predicates that its rewriting reads. Matches
of some of its CQs are planted, so it has answers, and the other rows are random. Tables have
statistics and no index. In the layout `own` each predicate has a table, and in `shared` all classes
lie in one, beside a column that names them. A figure is the CPU time of one thread for planning,
running and fetching, the best of up to five runs. Both forms have to return the same rows. It needs
Linux.
"""

import argparse
import contextlib
import itertools
import multiprocessing
import os
import random
import re
import shutil
import signal
import sqlite3
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from multiprocessing.connection import Connection
from pathlib import Path

import duckdb
import pyoxigraph

ENGINES = ("sqlite", "duckdb", "postgresql", "oxigraph")
LAYOUTS = ("own", "shared")
PLANTED_MATCHES = 1000
ROWS_PER_VALUE = 2
# The first runs in a process are slower, whichever form they are of.
REPEATS = 5
REPEAT_SECONDS = 1.0
# An engine is stopped beyond this, since a flat form can fill all the memory there is.
MOST_BYTES = 6 << 30
TOO_MANY_READS = "times, and SQLite allows"
SHARED_TABLE = "* = member(c1) by c2\n"

Row = tuple[str, ...]
Atom = tuple[str, Row]


@dataclass(frozen=True)
class Engine:
    """`process` is the one that does the work of `fetch`."""

    process: int
    fetch: Callable[[str], list[Row]]


@dataclass(frozen=True)
class Table:
    predicate: str
    name: str
    arity: int
    rows: set[Row]


@dataclass(frozen=True)
class Case:
    """`forms` has the factored and then the flat text for each format."""

    name: str
    cqs: int
    prefixes: list[str]
    tables: list[Table]
    forms: dict[str, list[str]]


def generate(cqs: list[list[Atom]], tables: dict[str, Table], rows: int) -> None:
    chance = random.Random(0)

    def value() -> str:
        return f"e{chance.randrange(max(rows // ROWS_PER_VALUE, 1))}"

    for cq in chance.choices(cqs, k=PLANTED_MATCHES):
        values = {term: value() for _, terms in cq for term in terms}
        for predicate, terms in cq:
            tables[predicate].rows.add(tuple(values[term] for term in terms))
    missing = rows - sum(len(table.rows) for table in tables.values())
    for table in chance.choices(list(tables.values()), k=max(missing, 0)):
        table.rows.add(tuple(value() for _ in range(table.arity)))


def prepare(options: argparse.Namespace, layout: str, name: str, label: str) -> Case:
    def rewrite(language: str, *flags: str) -> str:
        files = [options.data / f"{name}.dlp", options.data / f"{name}_queries.dlp"]
        command = [options.forew, "rewrite", *files, "--label", label, "--format", language, *flags]
        return subprocess.run(command, check=True, capture_output=True, text=True).stdout

    forms = {form: [rewrite(form), rewrite(form, "--flat")] for form in ("sql", "sparql")}
    lines = rewrite("datalog", "--flat").splitlines()
    bodies = [re.findall(r"(\S+)\((\S*)\)", at.split(":-")[1]) for at in lines if ":-" in at]
    cqs = [[(predicate, tuple(terms.split(","))) for predicate, terms in at] for at in bodies]
    # The flat SQL reads the tables in the order of the atoms.
    names = re.findall(r'("[^"]+") AS t\d', forms["sql"][1])
    tables = {
        predicate: Table(predicate, table, len(terms), set())
        for (predicate, terms), table in zip(itertools.chain(*cqs), names, strict=True)
    }
    generate(cqs, tables, options.rows)
    prefixes = [line for line in lines if line.startswith("@prefix")]
    if layout == "own":
        return Case(f"{name} {label}", len(cqs), prefixes, list(tables.values()), forms)
    with tempfile.NamedTemporaryFile("w") as file:
        print(SHARED_TABLE, file=file, flush=True)
        forms["sql"] = [rewrite("sql", "--tables", file.name, *flag) for flag in ([], ["--flat"])]
    return Case(f"{name} {label}, shared", len(cqs), prefixes, share(tables, prefixes), forms)


def share(tables: dict[str, Table], prefixes: list[str]) -> list[Table]:
    """The same data, with one table for all classes."""
    starts = dict(re.findall(r"@prefix (\S*): <(.*)>", "\n".join(prefixes)))

    def full_name(predicate: str) -> str:
        prefix, colon, local = predicate.partition(":")
        is_short = colon and not predicate.startswith("<")
        return starts[prefix] + local if is_short else predicate.strip("<>")

    classes = [table for table in tables.values() if table.arity == 1]
    rows = {(*row, full_name(table.predicate)) for table in classes for row in table.rows}
    others = [table for table in tables.values() if table.arity != 1]
    return [Table("member", "member", 2, rows), *others]


def values(rows: list[Row]) -> str:
    return "VALUES " + ",".join("('" + "','".join(row) + "')" for row in rows)


def columns(rows: list[Row]) -> str:
    """DuckDB reads this far faster than a long VALUES."""
    lists = (",".join(column) for column in zip(*rows, strict=True))
    return "SELECT " + ",".join(f"unnest(string_split('{text}', ','))" for text in lists)


def setup(case: Case, spell: Callable[[list[Row]], str]) -> str:
    statements = ["BEGIN"]
    for table in case.tables:
        types = ", ".join(f"c{at + 1} TEXT" for at in range(table.arity))
        statements.append(f"CREATE TABLE {table.name} ({types})")
        if table.rows:
            statements.append(f"INSERT INTO {table.name} {spell(sorted(table.rows))}")
    return ";\n".join([*statements, "COMMIT", ""])


def open_sqlite(case: Case) -> Engine:
    database = sqlite3.connect(":memory:", cached_statements=0)
    database.executescript(setup(case, values) + "ANALYZE;")
    return Engine(os.getpid(), lambda query: database.execute(query).fetchall())


def open_duckdb(case: Case) -> Engine:
    database = duckdb.connect(config={"threads": 1, "autoinstall_known_extensions": False})
    database.execute("SET enable_progress_bar = false;" + setup(case, columns))
    return Engine(os.getpid(), lambda query: database.execute(query).fetchall())


def open_oxigraph(case: Case) -> Engine:
    turtle = [f"{line} ." for line in case.prefixes]
    for table in case.tables:
        pattern = "<urn:{1}> a {0} ." if table.arity == 1 else "<urn:{1}> {0} <urn:{2}> ."
        turtle += [pattern.format(table.predicate, *row) for row in sorted(table.rows)]
    store = pyoxigraph.Store()
    store.load("\n".join(turtle), pyoxigraph.RdfFormat.TURTLE)

    def fetch(query: str) -> list[Row]:
        solutions = store.query(query)
        assert isinstance(solutions, pyoxigraph.QuerySolutions)
        return [tuple(map(str, solution)) for solution in solutions]

    return Engine(os.getpid(), fetch)


def open_postgresql(case: Case, socket: Path) -> Engine:
    command = ["psql", "-XqAt", "-v", "ON_ERROR_STOP=1", "-U", "test", "-h", str(socket)]
    client = subprocess.Popen(
        [*command, "postgres"], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    )

    def ask(text: str) -> list[str]:
        assert client.stdin and client.stdout
        print(text, "\\echo END", sep="\n", file=client.stdin, flush=True)
        lines = []
        while (line := client.stdout.readline()) != "END\n":
            if not line:
                raise RuntimeError("PostgreSQL refused")
            lines.append(line.rstrip())
        return lines

    ask(f'CREATE SCHEMA "{case.name}"; SET search_path = "{case.name}";')
    ask(setup(case, values) + "".join(f"ANALYZE {table.name};\n" for table in case.tables))
    backend = int(ask("SELECT pg_backend_pid();")[0])
    return Engine(backend, lambda query: [tuple(line.split("|")) for line in ask(query)])


@contextlib.contextmanager
def postgresql() -> Iterator[Path]:
    """A server of our own, on a socket in a temporary folder."""
    installed = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
    programs = (installed[-1] if installed else Path(shutil.which("initdb") or "initdb")).parent
    # The server refuses to run as root.
    user = ["runuser", "-u", "postgres", "--"] if os.geteuid() == 0 else []
    with tempfile.TemporaryDirectory() as folder:
        Path(folder).chmod(0o777)

        def tool(name: str, *arguments: str) -> None:
            command = [*user, str(programs / name), "-D", "data", *arguments]
            subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL)

        settings = [
            *("listen_addresses=", "fsync=off", "autovacuum=off", "jit=off"),
            *("max_parallel_workers_per_gather=0", "max_locks_per_transaction=2048"),
        ]
        flags = " ".join(f"-c {setting}" for setting in settings)
        tool("initdb", "--no-sync", "--auth=trust", "--username=test", "--locale=C")
        tool("pg_ctl", "start", "--wait", "--log=log", "-o", f"{flags} -k {folder}")
        try:
            yield Path(folder)
        finally:
            tool("pg_ctl", "stop", "--mode=immediate")


def cpu_seconds(process: int) -> float:
    """Linux derives the id of a process's clock from the id of the process."""
    return time.clock_gettime((~process << 3) | 2)


def serve(open_engine: Callable[[], Engine], forms: list[str], pipe: Connection) -> None:
    engine = open_engine()
    pipe.send(engine.process)
    for query in forms:
        times: list[float] = []
        while len(times) < REPEATS and sum(times) < REPEAT_SECONDS:
            start = cpu_seconds(engine.process)
            rows = engine.fetch(query)
            times.append(cpu_seconds(engine.process) - start)
        pipe.send((sorted(rows), min(times)))
    # Its clock is read until it is stopped.
    signal.pause()


def resident_bytes(process: int) -> int:
    return int(Path(f"/proc/{process}/statm").read_text().split()[1]) * os.sysconf("SC_PAGESIZE")


def wait_for(pipe: Connection, process: int, limit: float) -> float | None:
    """None once there is a result, or else the CPU time after which a limit was reached."""
    start = cpu_seconds(process)
    while not pipe.poll(0.2):
        spent = cpu_seconds(process) - start
        if spent >= limit or resident_bytes(process) > MOST_BYTES:
            return min(spent, limit)
    return None


def measure(case: Case, engine: str, socket: Path, limit: float) -> str:
    """A cell of the table. The forms run in a process that can be stopped."""
    openers: dict[str, Callable[[], Engine]] = {
        "sqlite": lambda: open_sqlite(case),
        "duckdb": lambda: open_duckdb(case),
        "postgresql": lambda: open_postgresql(case, socket),
        "oxigraph": lambda: open_oxigraph(case),
    }
    forms = case.forms["sparql" if engine == "oxigraph" else "sql"]
    if engine == "sqlite" and TOO_MANY_READS in forms[1]:
        forms = forms[:1]
    ours, theirs = multiprocessing.Pipe()
    child = multiprocessing.get_context("fork").Process(
        target=serve, args=(openers[engine], forms, theirs)
    )
    child.start()
    theirs.close()
    results: list[tuple[list[Row], float]] = []
    try:
        worker = ours.recv()
        while len(results) < len(forms) and (spent := wait_for(ours, worker, limit)) is None:
            results.append(ours.recv())
        os.kill(worker, signal.SIGTERM)
    finally:
        child.kill()
        child.join()
    if any(not rows or rows != results[0][0] for rows, _ in results):
        sys.exit(f"{case.name} on {engine}: there is no answer, or the two forms differ")
    times = [seconds for _, seconds in results]
    if not times:
        return f"> {spent:.2g} s"
    if len(forms) == 1:
        return f"{times[0]:.2f} s (flat is refused)"
    ratio = f"{times[0] / times[1]:.2g}" if spent is None else f"< {times[0] / spent:.2g}"
    return f"{times[0]:.2f} s ({ratio})"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder with A.dlp, A_queries.dlp and so on")
    parser.add_argument("--forew", type=Path, required=True, help="a build of forew")
    parser.add_argument("--sets", nargs="+", choices=list("AGOSUV"), default=list("AGOSUV"))
    parser.add_argument("--labels", nargs="+", default=[f"Q{at}" for at in range(1, 6)])
    parser.add_argument("--engines", nargs="+", choices=ENGINES, default=ENGINES)
    parser.add_argument("--rows", type=int, default=100_000, help="of each database")
    parser.add_argument("--limit", type=float, default=30, help="CPU seconds for one form")
    parser.add_argument("--layouts", nargs="+", choices=LAYOUTS, default=LAYOUTS)
    options = parser.parse_args()
    limit = options.limit

    print("The time of the factored form, and in brackets its ratio to that of the flat form.\n")
    header = ["query", "CQs", "tables", "factored SQL, KB", "flat SQL, KB", *options.engines]
    print(f"| {' | '.join(header)} |\n|---|{'---:|' * (len(header) - 1)}")
    server = postgresql() if "postgresql" in options.engines else contextlib.nullcontext(Path())
    with server as socket:
        for layout, name, label in itertools.product(options.layouts, options.sets, options.labels):
            case = prepare(options, layout, name, label)
            sizes = [f"{len(text.encode()) / 1000:,.1f}" for text in case.forms["sql"]]
            # A triple store has no tables, so the layout does not bear on it.
            times = [
                "" if (layout, at) == ("shared", "oxigraph") else measure(case, at, socket, limit)
                for at in options.engines
            ]
            cells = [case.name, f"{case.cqs:,}", f"{len(case.tables):,}", *sizes, *times]
            print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
