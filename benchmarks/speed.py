"""The everyday work, beside the peers."""

from __future__ import annotations

import gc
import shutil
import sys
import time
from collections.abc import Sequence
from pathlib import Path

from ..api.repository import Repository
from ..part21.reader import Reader
from ..server import jars
from ..server.private import PrivateServer
from . import peers
from .bench import Bench, Run, measure, row

_STEPUTILS_SHARE = 8
_WITHOUT_GEOMETRY = "62936ca"


def open_cascade(bench: Bench) -> Run:
    peer = measure(sys.executable, "-P", "-m", f"{__package__}.open_cascade", *bench.files)
    row(
        "Open CASCADE reads, transfers and analyses the files",
        f"{peer.seconds:.1f} s",
        "1",
        f"{peer.peak_megabytes:.0f} MB",
    )
    return peer


def against_open_cascade(bench: Bench) -> None:
    peer = open_cascade(bench)

    def compare(work: str, run: Run, notes: str = "") -> None:
        row(
            work,
            f"{run.seconds:.2f} s",
            f"{run.seconds / peer.seconds:.2f} of Open CASCADE",
            notes or phases(run),
        )

    first = bench.run("check", bench.folder, "--debug")
    cpu, resident = bench.server_usage()
    usage = f"client {first.cpu_seconds:.0f} CPU s, {first.peak_megabytes:.0f} MB; "
    usage += f"server {cpu:.0f} CPU s, {resident:.0f} MB"
    compare("First `check`: empty repository, server stopped", first, f"{phases(first)}; {usage}")
    instances = bench.instances()
    compare("The same `check`, nothing changed", bench.median("check", bench.folder))
    compare("All rules afresh (`check --afresh`)", bench.median("check", "--afresh", "--debug"))
    bench.run("sweep", bench.folder)
    idle = bench.median("sweep", bench.folder)
    row("Idle `sweep`", f"{idle.seconds:.2f} s", f"{idle.seconds / first.seconds:.3f} of the first `check`")
    row("`check` of one new 1 MB file", f"{bench.check_new_file(bench.file_near(1e6), 'new'):.2f} s")

    rate = instances / bench.run("load", bench.copy("again")).seconds
    with Repository(bench.server.home) as repository:
        naive = peers.py2neo_rate(repository.connect(), bench.file_near(2e5))
    row(
        "`load` into a running server that holds data",
        f"{rate:,.0f} instances/s",
        f"{rate / naive:,.0f} times py2neo",
        f"py2neo: {naive:.0f}/s",
    )
    starts: list[float] = []
    for _ in range(3):
        bench.server.stop()
        starts.append(bench.run("server", "start").seconds)
    row("Server start to first answer", f"{sorted(starts)[1]:.1f} s")
    bench.server.stop()
    imported = peers.offline_import(bench.files, bench.scratch / "import")
    floor = instances / imported.seconds
    row(
        "Neo4j's offline importer, from ready CSV",
        f"{floor:,.0f} instances/s",
        f"{floor / rate:.1f} times `load`",
        f"{imported.seconds:.1f} s",
    )
    row("`--help`", f"{bench.median('--help', times=5).seconds:.2f} s")


def geometry(bench: Bench) -> None:
    """What the geometry costs, against the last release without it. Each check starts from nothing."""
    peer = open_cascade(bench)

    def first_check(name: str, *options: str, variables: Sequence[str] = ()) -> Run:
        server = PrivateServer(bench.scratch / name)
        command = (sys.executable, "-P", "-m", "stepgraph", "check", bench.folder, "--debug", *options)
        try:
            return measure("env", *variables, *command, home=server.home)
        finally:
            server.stop()

    release = peers.checkout(_WITHOUT_GEOMETRY, bench.scratch / "release")
    # Each version builds a start-up cache of its own.
    cache = shutil.copytree(jars.cache_folder(), bench.scratch / "cache")
    variables = (f"PYTHONPATH={release}", f"STEPGRAPH_CACHE={cache}")
    measure("env", *variables, sys.executable, "-P", "-m", "stepgraph", "server", "prepare")
    before = first_check("before", variables=variables)
    row(f"First `check` with release {_WITHOUT_GEOMETRY}", f"{before.seconds:.0f} s", "", phases(before))
    for work, run in (
        ("the default rules", first_check("default")),
        ("`--thorough`", first_check("all", "--thorough")),
    ):
        ratio = f"{(run.seconds - before.seconds) / peer.seconds:.2f} of Open CASCADE more"
        row(
            f"First `check` with {work}",
            f"{run.seconds:.0f} s",
            ratio,
            f"{phases(run)}; client {run.cpu_seconds:.0f} CPU s",
        )


def parsing(bench: Bench) -> None:
    # As the command line does; steputils gains from it too.
    gc.set_threshold(1_000_000, 20, 100)
    ours = {file: _parse_seconds(file) for file in bench.files}
    theirs = {file: seconds for file in bench.files[::_STEPUTILS_SHARE] if (seconds := peers.steputils_seconds(file))}
    rate = sum(file.stat().st_size for file in ours) / sum(ours.values()) / 1e6
    ratio = sum(theirs.values()) / sum(ours[file] for file in theirs)
    row(
        "Parsing, one core",
        f"{rate:.1f} MB/s",
        f"{ratio:.1f} times steputils",
        f"steputils on {len(theirs)} of the files",
    )


def phases(run: Run) -> str:
    """From the lines that `--debug` prints, such as `3.2 s: Checking`."""
    starts = [line.partition(" s: ") for line in run.log.splitlines() if " s: " in line]
    times = [float(time) for time, _, _ in starts] + [run.seconds]
    return ", ".join(
        f"{task.split()[0].lower()} {times[n + 1] - times[n]:.1f} s" for n, (_, _, task) in enumerate(starts)
    )


def _parse_seconds(file: Path) -> float:
    started = time.process_time()
    with file.open("rb") as stream:
        for _ in Reader(stream).batches():
            pass
    return time.process_time() - started
