"""Java's ahead-of-time cache, which holds the classes and profiles of a training run and so shortens a start."""

from __future__ import annotations

import hashlib
import secrets
import shutil
import subprocess
from collections.abc import Callable, Sequence
from pathlib import Path

from filelock import FileLock

from ..errors import ServerError
from ..log import carrying_on
from ..store.address import USERNAME, Address
from . import jars, launch
from .java import Java, environment, spelled

# The first Java whose cache holds profiles.
OLDEST_JAVA = 25


def cache_file(java: Java, class_path: Sequence[Path]) -> Path:
    """Java ignores a cache made with other jars, options or another build of itself, so those name the file."""
    identity = repr((jars.stamp([*class_path, launch.stopper_jar()]), java.version, launch.JAVA_OPTIONS))
    return launch.cache_folder() / f"start-up-{hashlib.sha256(identity.encode()).hexdigest()[:12]}.aot"


def options(java: Java, class_path: Sequence[Path]) -> list[str]:
    """Gives the options that make Java use the cache, if it is built."""
    cache = cache_file(java, class_path)
    return [f"-XX:AOTCache={spelled(cache)}"] if cache.exists() else []


def build(java: Java, class_path: Sequence[Path], train: Callable[[Address, Path], None]) -> None:
    """Unless the cache exists, has `train` work on a scratch server and folder, and keeps what Java learnt."""
    target = cache_file(java, class_path)
    scratch = target.with_name("training")
    with FileLock(target.with_name("training.lock")):
        if target.exists():
            return
        shutil.rmtree(scratch, ignore_errors=True)
        port, password = launch.free_port(), secrets.token_urlsafe(24)
        launch.configure(scratch, port, password, launch.FLEET_SETTINGS)
        record, draft = (Path(spelled(scratch), f"start-up.{kind}") for kind in ("record", "aot"))
        process = launch.launch(
            java.program, class_path, scratch, ["-XX:AOTMode=record", f"-XX:AOTConfiguration={record}"]
        )
        try:
            if launch.wait_until_listening(process, port):
                train(Address(f"bolt://{launch.LOOPBACK}:{port}", USERNAME, password), scratch)
                launch.stop(process)
                creating = ["-XX:AOTMode=create", f"-XX:AOTConfiguration={record}", f"-XX:AOTCache={draft}"]
                command = launch.java_command(java.program, class_path, scratch, creating)
                subprocess.run(command, capture_output=True, env=environment())
            if not draft.exists():
                raise ServerError("Java could not build its start-up cache. The server works without it.")
            for outdated in target.parent.glob("start-up-*.aot"):
                with carrying_on(OSError):
                    outdated.unlink()
            draft.replace(target)
        finally:
            launch.stop(process, seconds=0)
            shutil.rmtree(scratch, ignore_errors=True)
