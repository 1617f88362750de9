"""The Neo4j that stepgraph runs for itself: one for each home folder, shared by all commands."""

from __future__ import annotations

import contextlib
import json
import os
import re
import secrets
import shutil
import sys
from collections.abc import Generator
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import platformdirs
import psutil
from filelock import FileLock

from ..errors import ServerError, UsageError
from ..log import carrying_on
from ..processes import ProcessMark, find_process, mark
from ..progress import Progress
from ..store.address import RESTART_MARK
from . import launch
from .java import find_java, spelled


@dataclass(frozen=True)
class ServerStatus:
    running: bool
    home: str
    version: str = launch.VERSION
    uri: str | None = None
    pid: int | None = None


@dataclass(frozen=True)
class _State:
    port: int = 0
    server: ProcessMark = (0, 0)
    watcher: ProcessMark = (0, 0)


def idle_seconds() -> float:
    setting = os.environ.get("STEPGRAPH_IDLE_SECONDS") or "1800"
    if not setting.isdecimal():
        raise UsageError(f"STEPGRAPH_IDLE_SECONDS must be a whole number, not {setting!r}")
    return int(setting) or float("inf")


class PrivateServer:
    def __init__(self, home: Path | str | None = None) -> None:
        home = home or os.environ.get("STEPGRAPH_HOME") or platformdirs.user_data_dir("stepgraph", False)
        self.home = Path(home).expanduser().resolve()
        self.folder = self.home / "neo4j"
        self.password_file = self.home / "password"
        self._state_file = self.home / "server.json"
        self.failure_mark = self.home / RESTART_MARK
        self.import_folder = self.folder / "import-in-progress"
        self._lock = FileLock(self.home / "server.lock")

    def status(self) -> ServerStatus:
        state = self._state()
        if process := self._process(state):
            return ServerStatus(True, str(self.home), uri=_uri(state), pid=process.pid)
        return ServerStatus(False, str(self.home))

    def start(self, progress: Progress) -> str:
        """Returns the address of the server, which is started unless it runs."""
        idle_seconds()
        with self.turn(progress):
            state = self._state()
            process = self._process(state)
            if process and self.failure_mark.exists():
                # An orderly stop would append what is left of the failed write to the log.
                launch.stop(process, seconds=0)
            elif process and not self.password_file.exists():
                launch.stop(process)
            elif process and launch.wait_until_listening(process, state.port):
                self._save_and_watch(state)
                return _uri(state)
            return _uri(self._start(state.port, progress))

    def stop(self) -> bool:
        """Returns whether it was running."""
        if not self._state_file.exists():
            return False
        with self.turn():
            return self._stop(self._state())

    def stop_if_unused(self, since: float) -> None:
        # Under the lock, so that no command is handed the address of a server that is about to stop.
        with self.turn():
            if self.last_used() <= since:
                self._stop(self._state())

    def last_used(self) -> float:
        if self.has_clients():
            self._state_file.touch()
        return self._state_file.stat().st_mtime

    def has_clients(self) -> bool:
        process = self._process(state := self._state())
        return bool(process and psutil.CONN_ESTABLISHED in launch.sockets(process, state.port))

    def has_store(self) -> bool:
        return (self.folder / "data" / "databases" / "neo4j").exists()

    def log_sizes(self) -> dict[str, int]:
        """Gives the size of each transaction log. They stay the same for as long as nothing is written."""
        return {log.name: log.stat().st_size for log in self.folder.glob("data/transactions/neo4j/*.transaction.*")}

    def take_imported_store(self) -> None:
        """Puts it in place of the empty one, whose server is stopped. A kill in between leaves a new repository."""
        data, aside = self.folder / "data", self.import_folder / "aside"
        data.mkdir(exist_ok=True)
        data.rename(aside)
        for part in ("databases", "transactions"):
            shutil.rmtree(aside / part / "neo4j", ignore_errors=True)
            (aside / part).mkdir(exist_ok=True)
            (self.import_folder / "data" / part / "neo4j").rename(aside / part / "neo4j")
        aside.rename(data)

    def _start(self, port: int, progress: Progress) -> _State:
        from . import importer, jars, startup_cache

        importer.clear_import(self.import_folder)
        java = find_java()
        if not self.password_file.exists():
            # Users live in the system database alone, so a lost password costs no model.
            for part in ("databases", "transactions"):
                shutil.rmtree(self.folder / "data" / part / "system", ignore_errors=True)
            launch.write_private(self.password_file, secrets.token_urlsafe(24))
        settings = launch.FLEET_SETTINGS | (launch.TORN_LOG_SETTINGS if self.failure_mark.exists() else {})
        self.folder.mkdir(mode=0o700, exist_ok=True)
        # The second try rules out a damaged jar or start-up cache, and a port taken in the last moment.
        for is_retry in (False, True):
            class_path = jars.fetch(jars.SERVER_PINS, progress, verify=is_retry)
            progress.start("Starting Neo4j")
            port = launch.free_port(0 if is_retry else port)
            launch.configure(self.folder, port, self.password_file.read_text().strip(), settings)
            options = [] if is_retry else startup_cache.options(java, class_path)
            process = launch.launch(java.program, class_path, self.folder, options)
            try:
                state = self._save_and_watch(_State(port, mark(process)))
            except BaseException:
                process.kill()
                raise
            if launch.wait_until_listening(process, port):
                self.failure_mark.unlink(missing_ok=True)
                # A slow start is no idle time, or the watcher would stop the server before its first use.
                self._state_file.touch()
                return state
        log = self.folder / "server.log"
        cause = launch.last_error(log.read_text(errors="replace").splitlines())
        raise ServerError(f"the private Neo4j did not start: {cause}. See {log}")

    def _save_and_watch(self, state: _State) -> _State:
        if not find_process(state.watcher):
            command = [
                sys.executable,
                "-P",
                "-m",
                f"{__package__}.watcher",
                str(self.home),
                *map(str, state.server),
            ]
            state = replace(state, watcher=mark(launch.detach(command, self.folder / "watcher.log")))
            launch.write_private(self._state_file, json.dumps(asdict(state)))
        self._state_file.touch()
        return state

    def _stop(self, state: _State) -> bool:
        if process := self._process(state):
            launch.stop(process)
        return bool(process)

    def _state(self) -> _State:
        with carrying_on(OSError, ValueError, TypeError, KeyError), contextlib.suppress(FileNotFoundError):
            saved = json.loads(self._state_file.read_text())
            return _State(int(saved["port"]), tuple(saved["server"]), tuple(saved["watcher"]))
        return self._rediscover()

    def _rediscover(self) -> _State:
        """Finds a server that runs on although its state file is lost or damaged."""
        with carrying_on(OSError), contextlib.suppress(FileNotFoundError):
            port = re.search(r"bolt.listen_address=.*:(\d+)", (self.folder / "conf" / "neo4j.conf").read_text("utf-8"))
            for process in psutil.process_iter():
                if port and self._is_ours(process):
                    return _State(int(port[1]), mark(process))
        return _State()

    def _process(self, state: _State) -> psutil.Process | None:
        # A copy of a home folder holds the state file of the original's server.
        process = find_process(state.server)
        return process if process and self._is_ours(process) else None

    def _is_ours(self, process: psutil.Process) -> bool:
        try:
            return f"--home-dir={spelled(self.folder)}" in process.cmdline()
        except psutil.Error:
            return False

    @contextlib.contextmanager
    def turn(self, progress: Progress | None = None) -> Generator[None]:
        """No other command starts, stops or connects to the server meanwhile. The same thread may ask again."""
        try:
            self.home.mkdir(parents=True, exist_ok=True, mode=0o700)
            if progress and not self._lock.is_locked and self.import_folder.exists():
                progress.start("Waiting for the command that fills the repository")
            with self._lock:
                yield
        except OSError as error:
            raise ServerError(
                f"cannot use {self.home}: {error.strerror or error}. "
                "Make room, or set STEPGRAPH_HOME to another folder."
            ) from error


def _uri(state: _State) -> str:
    return f"bolt://{launch.LOOPBACK}:{state.port}"
