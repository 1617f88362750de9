"""The everyday work, beside the peers."""

from __future__ import annotations

import os
import re
import shutil
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from statistics import fmean

from ..api.checking import EXAMPLES
from ..api.repository import Repository
from ..part21.reader import Reader
from ..processes import usable_cores
from ..server import jars
from ..tuning import tune_python
from . import peers
from .bench import Bench, Run, measure, median_of, row

_STEPUTILS_SHARE = 8
_COPIES = 5
# It has no geometry or product rules.
FIRST_RELEASE = "62936ca"


def open_cascade(bench: Bench, files: Sequence[Path] = ()) -> Run:
    peer = measure(sys.executable, "-P", "-m", f"{__package__}.open_cascade", *(files or bench.files))
    row(
        "Open CASCADE reads, transfers and analyses the files",
        f"{peer.seconds:.1f} s",
        "1",
        f"{peer.cpu_seconds:.0f} CPU s, {peer.peak_megabytes:.0f} MB",
    )
    return peer


def compare(work: str, run: Run, around: Sequence[Run], notes: str = "") -> None:
    """The peer runs before and after each piece of work, since the machine's speed wanders."""
    ratio = run.seconds / fmean(peer.seconds for peer in around)
    row(work, f"{run.seconds:.2f} s", f"{ratio:.2f} of Open CASCADE", phases(run) + notes)


def usage(bench: Bench, run: Run) -> str:
    cpu, resident = bench.server_usage()
    client = f"client and importer {run.cpu_seconds:.0f} CPU s; client {run.peak_megabytes:.0f} MB"
    return f"; {client}; server {cpu:.0f} CPU s, {resident:.0f} MB"


def against_open_cascade(bench: Bench) -> None:
    before = open_cascade(bench)
    first = bench.run("check", bench.folder, "--debug")
    notes = usage(bench, first)
    between = open_cascade(bench)
    compare("First `check`: empty repository, server stopped", first, (before, between), notes)
    instances = bench.instances()
    unchanged, afresh = bench.median("check", bench.folder), bench.median("check", "--afresh", "--debug")
    after = open_cascade(bench)
    compare("The same `check`, nothing changed", unchanged, (between, after))
    compare("All rules afresh (`check --afresh`)", afresh, (between, after))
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
    row("`--help`", f"{bench.median('--help', times=5).seconds:.2f} s")


def first_sweep(bench: Bench) -> None:
    for number in range(_COPIES):
        bench.copy(f"copies/{number}", f"copy {number}")
    files = sorted((bench.scratch / "copies").glob("*/*"))
    before = open_cascade(bench, files)
    first = bench.run("sweep", bench.scratch / "copies", "--debug")
    notes = usage(bench, first)
    bench.server.stop()
    compare(f"First `sweep` of {_COPIES} copies of the files", first, (before, open_cascade(bench, files)), notes)


def first_answer(bench: Bench) -> None:
    """Starts and checks take turns, so that both meet the same speed of the machine."""

    def check_new(name: str) -> Run:
        return bench.run("check", shutil.copyfile(EXAMPLES / "table_assembly.step", bench.scratch / name), "--debug")

    bench.run("models")
    turns: list[list[Run]] = []
    for turn in range(3):
        bench.server.stop()
        turns.append([bench.run("models")])
        bench.server.stop()
        turns[-1].append(check_new(f"cold-{turn}.step"))
        bench.server.stop()
        turns[-1] += bench.run("server", "start"), check_new(f"warm-{turn}.step")
    start, cold, warming, warm = map(median_of, zip(*turns, strict=True))
    row("Server start to first answer", f"{start.seconds:.1f} s")
    for work, run in (
        ("First `check` of `table_assembly.step` after a stop", cold),
        ("`server start`, which warms the server up", warming),
        ("First `check` after that", warm),
    ):
        row(work, f"{run.seconds:.1f} s", f"{run.seconds / start.seconds:.1f} times the start", phases(run))


def cores(bench: Bench) -> None:
    """Needs Linux, for `taskset`. All cores run before and after the one, since the machine's speed wanders."""
    check = ("check", bench.folder, "--debug")
    one_core = ("taskset", "--cpu-list", str(min(os.sched_getaffinity(0))))
    before, one, after = (bench.run_cold(*check, prefix=prefix) for prefix in ((), one_core, ()))
    row("First `check` on one core", f"{one.seconds:.0f} s", "1", phases(one))
    ratio = f"{one.seconds / fmean((before.seconds, after.seconds)):.1f} times as fast"
    notes = f"{phases(after)}; client and importer {after.cpu_seconds:.0f} CPU s"
    row(f"First `check` on {usable_cores()} cores", f"{before.seconds:.0f} and {after.seconds:.0f} s", ratio, notes)


def first_release(bench: Bench) -> list[str]:
    """The `prefix` that runs it, with a start-up cache of its own."""
    release = peers.checkout(FIRST_RELEASE, bench.scratch / "release")
    cache = shutil.copytree(jars.cache_folder(), bench.scratch / "cache")
    prefix = ["env", f"PYTHONPATH={release}", f"STEPGRAPH_CACHE={cache}"]
    measure(*prefix, sys.executable, "-P", "-m", "stepgraph", "server", "prepare")
    return prefix


def geometry(bench: Bench) -> None:
    """What the geometry costs, against the last release without it. Each check starts from nothing."""
    peer = open_cascade(bench)

    check = ("check", bench.folder, "--debug")
    before = bench.run_cold(*check, prefix=first_release(bench))
    row(f"First `check` with release {FIRST_RELEASE}", f"{before.seconds:.0f} s", "", phases(before))
    for work, run in (
        ("the default rules", bench.run_cold(*check)),
        ("`--thorough`", bench.run_cold(*check, "--thorough")),
    ):
        ratio = f"{(run.seconds - before.seconds) / peer.seconds:.2f} of Open CASCADE more"
        row(
            f"First `check` with {work}",
            f"{run.seconds:.0f} s",
            ratio,
            f"{phases(run)}; client and importer {run.cpu_seconds:.0f} CPU s",
        )


def parsing(bench: Bench) -> None:
    # As the command line does; steputils gains from it too.
    tune_python()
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
    """Gives the time of each task, from the lines that `--debug` prints, such as `3.2 s: Checking`."""
    starts = re.findall(r"^([\d.]+) s: (\S+)", run.log, re.MULTILINE)
    times = [float(time) for time, _ in starts] + [run.seconds]
    return ", ".join(f"{task.lower()} {times[n + 1] - times[n]:.1f} s" for n, (_, task) in enumerate(starts))


def _parse_seconds(file: Path) -> float:
    started = time.process_time()
    with file.open("rb") as stream:
        for _ in Reader(stream).batches():
            pass
    return time.process_time() - started
