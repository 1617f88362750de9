"""Runs Neo4j's bulk importer, which builds a store from CSV files with no server running."""

from __future__ import annotations

import contextlib
import re
import secrets
import shutil
import subprocess
from pathlib import Path

import psutil

from ..errors import ServerError
from ..progress import Progress
from . import jars, launch, startup_cache
from .java import environment, find_java, spelled

_COMMAND = (
    *("org.neo4j.cli.AdminTool", "database", "import", "full", "neo4j"),
    *("--id-type=integer", "--bad-tolerance=0", "--path-pattern-style=none", "--report-file=./report"),
    # It makes a buffer for every file, several times.
    "--read-buffer-size=1m",
    # Otherwise it does not name the cause of a failure.
    "--verbose",
)
# It prints each stage's number, and then a line for every twentieth of it.
_STAGES = 4
_TICK = re.compile(r"^[-. ]{54} +\d+%")


def run_importer(folder: Path, array_delimiter: str, progress: Progress) -> None:
    """Reads `nodes-*.csv` and `relationships-*.csv` in the folder, and makes the database `neo4j` in its `data`.

    The names of the files whose values have line breaks end in `-multiline.csv`.
    """
    java, class_path = find_java(), jars.fetch(jars.SERVER_PINS, progress)
    progress.start("Importing", _STAGES * 20)
    # It opens no port, but has the settings of a server that is safe to start.
    launch.configure(folder, launch.free_port(), secrets.token_urlsafe(24), launch.FLEET_SETTINGS)
    # The largest come first, so that the commonest labels get the small numbers that fit a node's own record.
    files = [file.name for file in sorted(folder.glob("*.csv"), key=lambda file: -file.stat().st_size)]
    arguments = [*_COMMAND, f"--array-delimiter=U+{ord(array_delimiter):04X}"]
    if multiline := [name for name in files if name.endswith("-multiline.csv")]:
        arguments += ["--multiline-fields-format=v2", f"--multiline-fields={','.join(multiline)}"]
    arguments += (f"--{name.partition('-')[0]}={name}" for name in files)
    options = startup_cache.options(java, class_path)
    with subprocess.Popen(
        launch.java_command(java.program, class_path, folder, options, arguments),
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        cwd=folder,
        env=environment() | {"NEO4J_HOME": spelled(folder), "NEO4J_CONF": spelled(folder / "conf")},
        errors="replace",
    ) as process:
        try:
            said: list[str] = []
            for line in process.stdout or ():
                said.append(line)
                progress.advance(bool(_TICK.match(line)))
            if process.wait():
                raise ServerError(f"Neo4j's importer failed: {launch.last_error(said)}")
        finally:
            process.kill()


def clear_import(folder: Path) -> None:
    """Removes the folder of an import, and ends an importer that has outlived its command."""
    if folder.exists():
        arguments = f"@{spelled(folder / 'conf' / launch.ARGUMENT_FILE)}"
        for process in psutil.process_iter():
            with contextlib.suppress(psutil.Error):
                if arguments in process.cmdline():
                    launch.stop(process, seconds=0)
        shutil.rmtree(folder, ignore_errors=True)
