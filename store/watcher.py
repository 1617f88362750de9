"""A small process beside the private server, which stops it when nobody has used it for a while."""

from __future__ import annotations

import sys
import time

from . import launch
from .private import PrivateServer, ProcessMark, find_process, idle_seconds


def watch(server: PrivateServer, process_mark: ProcessMark) -> None:
    limit = idle_seconds()
    process = find_process(process_mark)
    while process and launch.is_alive(process):
        time.sleep(min(2, limit / 4))
        if not server.folder.exists():
            process.kill()
            return
        try:
            used = server.last_used()
        except FileNotFoundError:
            # The next command writes the state file anew, and starts another watcher.
            continue
        if time.time() - used > limit:
            server.stop_if_unused(used)


if __name__ == "__main__":
    watch(PrivateServer(sys.argv[1]), (int(sys.argv[2]), float(sys.argv[3])))
