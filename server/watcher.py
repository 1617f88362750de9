"""A small process beside the private server, which stops it when nobody has used it for a while.

In the first pause it also has the start-up cache built, if there is none.
"""

from __future__ import annotations

import contextlib
import os
import sys
import time
from pathlib import Path

import psutil

from ..processes import ProcessMark, find_process, is_alive
from . import launch
from .private import PrivateServer, idle_seconds

_PAUSE_SECONDS = 20
_SPARE_MEMORY = 3 * 2**30


def watch(server: PrivateServer, process_mark: ProcessMark) -> None:
    limit = idle_seconds()
    process = find_process(process_mark)
    training: psutil.Process | None = None
    while process and is_alive(process):
        time.sleep(0.5)
        if not server.folder.exists():
            launch.stop(process, seconds=0)
            break
        # A lost state file is written anew by the next command.
        with contextlib.suppress(FileNotFoundError):
            used = server.last_used()
            if time.time() - used > limit:
                server.stop_if_unused(used)
            elif time.time() - used > _PAUSE_SECONDS and not training and _wants_training():
                training = _start_training(server.folder / "training.log")
    # Nothing runs on after `server stop`.
    if training:
        with contextlib.suppress(psutil.Error):
            for each in (training, *training.children(recursive=True)):
                each.kill()


def _wants_training() -> bool:
    return os.environ.get("STEPGRAPH_AUTO_PREPARE") != "0" and psutil.virtual_memory().available > _SPARE_MEMORY


def _start_training(log: Path) -> psutil.Process:
    process = launch.detach([sys.executable, "-m", "stepgraph", "server", "prepare"], log)
    with contextlib.suppress(psutil.Error):
        process.nice(psutil.IDLE_PRIORITY_CLASS if sys.platform == "win32" else 19)
    return process


if __name__ == "__main__":
    watch(PrivateServer(sys.argv[1]), (int(sys.argv[2]), float(sys.argv[3])))
