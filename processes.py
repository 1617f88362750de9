"""Recognises a process on this machine later on, and tells whether it still runs."""

from __future__ import annotations

import os
import sys
from pathlib import Path

import psutil

# A process id alone may have been given to another program since.
ProcessMark = tuple[int, float]


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


def usable_memory() -> int:
    """Gives the bytes that the machine has, or that its container may use."""
    memory = psutil.virtual_memory().total
    container_limit = Path("/sys/fs/cgroup/memory.max")
    if container_limit.exists() and (limit := container_limit.read_text().strip()).isdecimal():
        return min(memory, int(limit))
    return memory


def mark(process: psutil.Process) -> ProcessMark:
    # On Linux the creation time moves with the clock; the time since boot does not.
    return process.pid, process.create_time() - (psutil.boot_time() if sys.platform == "linux" else 0)


def find_process(wanted: ProcessMark) -> psutil.Process | None:
    try:
        process = psutil.Process(wanted[0])
        return process if abs(mark(process)[1] - wanted[1]) < 1.5 and is_alive(process) else None
    except (psutil.Error, ValueError):
        return None


def is_alive(process: psutil.Process) -> bool:
    try:
        # A Java process whose first thread has ended still holds its files until the last one has.
        return process.is_running() and (process.status() != psutil.STATUS_ZOMBIE or process.num_threads() > 1)
    except psutil.Error:
        return False
