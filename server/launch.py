"""Configures a Neo4j home folder and starts Java on it."""

from __future__ import annotations

import contextlib
import hashlib
import os
import re
import secrets
import socket
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from pathlib import Path

import platformdirs
import psutil

from ..atomic import replacing
from ..errors import ServerError, UsageError
from ..log import log_caught
from ..processes import is_alive, usable_memory
from ..store.address import USERNAME
from .java import argument_file, environment, spelled

VERSION = "2026.08.1"
LOOPBACK = "127.0.0.1"
ARGUMENT_FILE = "java.args"
_START_SECONDS = 600
# The class that runs the server's own, and ends Java once the file that it is given exists.
_STOPPER = "Stopper"
_STOPPER_JAR = Path(__file__).parent / "stopper" / "stopper.jar"

_SETTINGS = {
    "server.default_listen_address": LOOPBACK,
    "server.http.enabled": "false",
    "server.https.enabled": "false",
    "dbms.security.auth_enabled": "true",
    "dbms.usage_report.enabled": "false",
    "client.allow_telemetry": "false",
    "server.bolt.telemetry.enabled": "false",
    # No query may make the server open a file or an address.
    "dbms.security.allow_csv_import_from_file_urls": "false",
    "internal.dbms.cypher_ip_blocklist": "0.0.0.0/0,::/0",
    # Nothing reads old transaction logs, and they would soon outgrow the store.
    "db.tx_log.rotation.retention_policy": "keep_none",
    "db.tx_log.rotation.size": "32m",
    "db.tx_log.preallocate": "false",
    "db.checkpoint.interval.time": "4s",
    # Each sampling reads a whole index, and by default a twentieth more entries start one.
    "db.index_sampling.update_percentage": "50",
    # By default a stop takes ten seconds longer.
    "internal.dbms.bolt.netty_server_shutdown_quiet_period_duration": "0s",
    # Records that nothing reads.
    "internal.dbms.dump_diagnostics": "false",
    "internal.datacollector.max_recent_query_count": "0",
    "db.logs.query.enabled": "OFF",
    "internal.vm_pause_monitor.enabled": "false",
    "db.filewatcher.enabled": "false",
    # Planning costs more than most of our queries do. These keep one plan for each text, and make it once.
    "internal.cypher.use_parameter_size": "false",
    "internal.cypher.expression_engine": "interpreted",
    "dbms.cypher.min_replan_interval": "10m",
}
# Unknown to Neo4j 5.26, which refuses to start with them.
FLEET_SETTINGS = {"dbms.fleet_manager.enabled": "false", "server.fleet_discovery.enabled": "false"}
# A write that failed half-way leaves the log ending in part of a transaction that was never committed.
TORN_LOG_SETTINGS = {"internal.dbms.tx_log.fail_on_corrupted_log_files": "false"}

JAVA_OPTIONS = (
    "--add-opens=java.base/java.nio=ALL-UNNAMED",
    "--add-opens=java.base/java.io=ALL-UNNAMED",
    "--add-opens=java.base/sun.nio.ch=ALL-UNNAMED",
    "--enable-native-access=ALL-UNNAMED",
    "-XX:+UseParallelGC",
    # These spare full collections while classes load, and page faults while the heap is first used.
    "-XX:MetaspaceSize=256m",
    *["-XX:+UseTransparentHugePages"] * (sys.platform == "linux"),
    "-XX:+ExitOnOutOfMemoryError",
    "-Dfile.encoding=UTF-8",
    # By default the compiler spends a minute on Neo4j's code, as much as a first load takes. These halve that.
    "-XX:MaxInlineLevel=8",
    "-XX:FreqInlineSize=100",
    "-XX:InlineSmallCode=800",
    "-XX:LoopOptsCount=5",
    "-XX:LoopUnrollLimit=0",
)


def cache_folder() -> Path:
    return Path(os.environ.get("STEPGRAPH_CACHE") or platformdirs.user_cache_dir("stepgraph", False)).resolve()


def free_port(preferred: int = 0) -> int:
    with socket.socket() as probe:
        if sys.platform != "win32":
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind((LOOPBACK, preferred))
        except OSError:
            log_caught()
            probe.bind((LOOPBACK, 0))
        return probe.getsockname()[1]


def write_private(path: Path, text: str) -> None:
    """Replaces the file in one step, readable by its owner alone."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with replacing(path, private=True) as stream:
        stream.write(text.encode())


def configure(folder: Path, port: int, password: str, extra: Mapping[str, str]) -> None:
    settings = {
        **_SETTINGS,
        "server.bolt.listen_address": f"{LOOPBACK}:{port}",
        "server.bolt.advertised_address": f"{LOOPBACK}:{port}",
        "server.memory.pagecache.size": f"{_megabytes('STEPGRAPH_PAGE_CACHE_MB', 6, 128, 16384)}m",
        **extra,
    }
    write_private(folder / "conf" / "neo4j.conf", "".join(f"{k}={v}\n" for k, v in settings.items()))
    # The file that `neo4j-admin dbms set-initial-password` writes; that tool takes the password as an argument.
    salt = secrets.token_bytes(32)
    digest = salt + password.encode()
    for _ in range(1024):
        digest = hashlib.sha256(digest).digest()
    write_private(
        folder / "data" / "dbms" / "auth.ini",
        f"{USERNAME}:SHA-256,{digest.hex().upper()},{salt.hex().upper()},1024:\n",
    )


def launch(
    java: Path,
    jars: Sequence[Path],
    folder: Path,
    options: Sequence[str] = (),
    main_class: str = "org.neo4j.server.Neo4jCommunity",
) -> psutil.Process:
    """Starts the server, which outlives this process. Its output goes to `server.log` in the folder."""
    home = Path(spelled(folder))
    (request := home / "stop").unlink(missing_ok=True)
    command = [*java_command(java, jars, folder, options), _STOPPER, str(request), main_class]
    command += [f"--home-dir={home}", f"--config-dir={home / 'conf'}"]
    return detach(command, folder / "server.log", environment())


def stopper_jar() -> Path:
    """A copy in the cache folder: the start-up cache holds for one class path, and installations share it."""
    content = _STOPPER_JAR.read_bytes()
    copy = cache_folder() / f"stopper-{hashlib.sha256(content).hexdigest()[:12]}.jar"
    if not copy.exists() or copy.read_bytes() != content:
        copy.parent.mkdir(parents=True, exist_ok=True)
        with replacing(copy) as stream:
            stream.write(content)
    return copy


def java_command(
    java: Path, jars: Sequence[Path], folder: Path, options: Sequence[str], program: Sequence[str] = ()
) -> list[str]:
    """The arguments go in a file, since the class path is longer than a Windows command line may be.

    `program` is a main class with its arguments.
    """
    heap = _megabytes("STEPGRAPH_HEAP_MB", 4, 512, 4096)
    arguments = [*JAVA_OPTIONS, f"-Xmx{heap}m", f"-Xms{heap // 2}m", f"-Xmn{heap // 3}m", *options]
    arguments += ["-cp", os.pathsep.join(map(spelled, [*jars, stopper_jar()])), *program]
    file = folder / "conf" / ARGUMENT_FILE
    # The folder goes on the command line, which has the same limits.
    argument_file([spelled(folder)])
    file.write_bytes(argument_file(arguments))
    return [str(java), f"@{spelled(file)}"]


def wait_until_listening(process: psutil.Process, port: int) -> bool:
    """Asks the process, not the port: the password must not go to whoever else may hold the port."""
    deadline = time.monotonic() + _START_SECONDS
    while is_alive(process):
        if psutil.CONN_LISTEN in sockets(process, port):
            return True
        if time.monotonic() > deadline:
            raise ServerError(f"Neo4j (process {process.pid}) is still starting. Run the command again later.")
        time.sleep(0.05)
    return False


def last_error(lines: Sequence[str]) -> str:
    """Picks the cause of a failure from what Java printed."""
    causes = [line for line in lines if re.search(r"ERROR|Error|Caused by|Exception:", line)]
    return (causes or lines or ["it gave no reason"])[-1].strip()[:300]


def stop(process: psutil.Process, seconds: float = 300) -> None:
    """Asks the server to end, and kills it if it has not after so many seconds."""
    deadline = time.monotonic() + seconds
    with contextlib.suppress(psutil.NoSuchProcess):
        if seconds:
            _ask_to_stop(process)
        while is_alive(process):
            if time.monotonic() > deadline:
                process.kill()
            time.sleep(0.05)


def _ask_to_stop(process: psutil.Process) -> None:
    try:
        command = process.cmdline()
        Path(command[command.index(_STOPPER) + 1]).touch()
    except (ValueError, OSError, psutil.AccessDenied):
        log_caught()
        # An earlier release started it, or the disk is full. On Windows this kills.
        process.terminate()


def detach(command: Sequence[str], log: Path, variables: Mapping[str, str] | None = None) -> psutil.Process:
    """Starts a process that Ctrl-C and the end of the terminal do not reach."""
    flags = 0
    if sys.platform == "win32":
        flags = subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW
    with log.open("wb") as output:
        return psutil.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            cwd=log.anchor,
            env=variables,
            start_new_session=True,
            creationflags=flags,
        )


def sockets(process: psutil.Process, port: int) -> list[str]:
    """The state of each of the process's own sockets on the port."""
    try:
        return [c.status for c in process.net_connections("tcp") if c.laddr and c.laddr.port == port]
    except psutil.Error:
        return []


def _megabytes(variable: str, share: int, least: int, most: int) -> int:
    if setting := os.environ.get(variable):
        if not setting.isdecimal():
            raise UsageError(f"{variable} must be a number of megabytes, not {setting!r}")
        return int(setting)
    return max(least, min(most, usable_memory() // share >> 20))
