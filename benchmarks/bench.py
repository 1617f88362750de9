"""Runs and measures real commands on a repository of its own."""

from __future__ import annotations

import contextlib
import os
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import psutil

from ..api.repository import Repository
from ..loader.sources import find_sources
from ..server.private import PrivateServer

# Some of their modules generate files for the benchmark.
TESTS = Path(__file__).parent.parent / "tests"
_SAMPLING_SECONDS = 0.25


@dataclass(frozen=True)
class Run:
    seconds: float
    cpu_seconds: float
    peak_megabytes: float
    out: str
    log: str


def measure(*command: str | Path, home: Path | None = None, terminal: int | None = None) -> Run:
    """With `terminal`, standard error goes there, and the run has no log."""
    environment = {**os.environ, "STEPGRAPH_HOME": str(home)}
    with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as log:
        started = time.perf_counter()
        process = subprocess.Popen(command, stdout=out, stderr=terminal or log, env=environment)
        with ThreadPoolExecutor(1) as pool:
            peak = pool.submit(_peak_megabytes, psutil.Process(process.pid), ended := threading.Event())
            try:
                _, status, usage = os.wait4(process.pid, 0)
                seconds = time.perf_counter() - started
            finally:
                ended.set()
        process.returncode = os.waitstatus_to_exitcode(status)
        out.seek(0)
        log.seek(0)
        run = Run(seconds, usage.ru_utime + usage.ru_stime, peak.result(), out.read(), log.read())
    # `--debug` also shows the tracebacks that a sound run carries on from.
    if process.returncode not in (0, 1) or ("Traceback" in run.log and "--debug" not in command):
        raise SystemExit(f"{command} failed:\n{run.log}{run.out[-2000:]}")
    return run


def _peak_megabytes(process: psutil.Process, ended: threading.Event) -> float:
    """Samples the resident memory of a process and its workers together. Java is left out."""
    peak = 0
    while not ended.wait(_SAMPLING_SECONDS):
        with contextlib.suppress(psutil.Error):
            family = [process, *process.children(recursive=True)]
            peak = max(peak, sum(each.memory_info().rss for each in family if each.name() != "java"))
    return peak / 2**20


def median_of(runs: Sequence[Run]) -> Run:
    return sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]


def row(work: str, result: str, ratio: str = "", notes: str = "") -> None:
    print(f"| {work} | {result} | {ratio} | {notes} |", flush=True)


class Bench:
    def __init__(self, folder: Path, scratch: Path) -> None:
        self.folder, self.scratch = folder, scratch
        self.files = [source.file for source in find_sources([folder])]
        self.server = PrivateServer(scratch / "home")

    def run(self, *arguments: str | Path, terminal: int | None = None) -> Run:
        return measure(sys.executable, "-P", "-m", "stepgraph", *arguments, home=self.server.home, terminal=terminal)

    def run_cold(self, *arguments: str | Path, prefix: Sequence[str] = ()) -> Run:
        """On an empty repository whose server is stopped. `prefix` is a command that runs stepgraph."""
        server = PrivateServer(tempfile.mkdtemp(dir=self.scratch))
        try:
            return measure(*prefix, sys.executable, "-P", "-m", "stepgraph", *arguments, home=server.home)
        finally:
            server.stop()
            shutil.rmtree(server.home)

    def median(self, *arguments: str | Path, times: int = 3) -> Run:
        return median_of([self.run(*arguments) for _ in range(times)])

    def copy(self, name: str, remark: str = "") -> Path:
        """The files again. A remark after the end marker makes each a changed file."""
        for number, file in enumerate(self.files):
            target = self.scratch / name / f"{number}-{file.name}"
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, target)
            with target.open("a") as stream:
                stream.write(remark and f"\n/* {remark} */\n")
        return self.scratch / name

    def check_new_file(self, file: Path, name: str) -> float:
        """The median of five checks, each of a copy that is not stored yet."""
        copies = (shutil.copyfile(file, self.scratch / f"{name}-{n}.step") for n in range(5))
        return sorted(self.run("check", copy).seconds for copy in copies)[2]

    def file_near(self, size: float) -> Path:
        return min(self.files, key=lambda file: abs(file.stat().st_size - size))

    def instances(self) -> int:
        with Repository(self.server.home) as repository:
            return sum(model.instances for model in repository.models())

    def store_megabytes(self) -> float:
        """With the transaction logs."""
        return sum(path.stat().st_size for path in (self.server.folder / "data").rglob("*")) / 1e6

    def server_usage(self) -> tuple[float, float]:
        """Its CPU seconds so far, and its resident megabytes."""
        process = psutil.Process(self.server.status().pid)
        return sum(process.cpu_times()[:2]), process.memory_info().rss / 2**20
