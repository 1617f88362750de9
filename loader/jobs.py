"""Divides files into groups, and works on as many at once as the cores and the memory allow."""

from __future__ import annotations

import contextlib
import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from typing import Any, TypeVar

from ..processes import usable_cores, usable_memory
from ..progress import Progress
from ..store.waiting import as_completed
from .sources import Sizes
from .workers import Workers

T = TypeVar("T")

# Small files are loaded in groups of about this size.
_GROUP_BYTES = 1_000_000
_GROUP_FILES = 100
# Less than this is prepared before further processes would have started.
_WORKERS_BYTES = 4_000_000
# A large file takes up to five times its size in memory, and all files together may take a quarter of it.
_MEMORY_PER_BYTE = 20
# Half of this is for the process itself and its arrays, and half is left to the server.
_MEMORY_PER_WORKER = 2**30


def groups(sizes: Sizes) -> Iterator[Sizes]:
    """Largest first, so that the end is not one thread's work."""
    group: Sizes = {}
    for source in sorted(sizes, key=lambda source: -sizes[source]):
        group[source] = sizes[source]
        if len(group) == _GROUP_FILES or sum(group.values()) >= _GROUP_BYTES:
            yield group
            group = {}
    if group:
        yield group


class Jobs:
    def __init__(self, sizes: Sizes, progress: Progress) -> None:
        self._groups, self._progress = list(groups(sizes)), progress
        self._cores = max(min(usable_cores(), usable_memory() // _MEMORY_PER_WORKER, len(self._groups)), 1)
        self._workers = Workers(self._cores) if self._cores > 1 and sum(sizes.values()) >= _WORKERS_BYTES else None
        self._budget, self._admitted = usable_memory() // _MEMORY_PER_BYTE, 0
        self._admission = threading.Condition()
        self._stopping = threading.Event()

    def run(self, task: str, job: Callable[[Sizes], T], spare_threads: int = 0) -> list[T]:
        """Runs the job for each group, in a thread. The spare ones are for jobs that wait for the server."""

        def admit_and_run(group: Sizes) -> T:
            with self._room_for(sum(group.values())):
                return job(group)

        self._progress.start(task, sum(size for group in self._groups for size in group.values()))
        pool = ThreadPoolExecutor(self._cores + spare_threads)
        try:
            return [each.result() for each in as_completed([pool.submit(admit_and_run, g) for g in self._groups])]
        finally:
            self._stopping.set()
            pool.shutdown(cancel_futures=True)
            if self._workers:
                self._workers.close()

    def call(self, function: Callable[..., T], arguments: Sequence[Any], *callbacks: Callable[[Any], None]) -> T:
        """Gives `function(*arguments, *callbacks)`, from another process if there is enough work to pay for one."""
        return self._workers.call(function, arguments, callbacks) if self._workers else function(*arguments, *callbacks)

    def stage(self, weight: float) -> Callable[[float], None]:
        """Gives a function to tell the share that is done of so many bytes' work. It raises once the run has failed."""
        done = 0.0

        def on_step(share: float) -> None:
            nonlocal done
            if self._stopping.is_set():
                raise CancelledError
            self._progress.advance(max(share - done, 0) * weight)
            done = max(share, done)

        return on_step

    @contextlib.contextmanager
    def _room_for(self, size: int) -> Generator[None]:
        """A file that is larger than the whole budget waits until it is alone."""
        with self._admission:
            self._admission.wait_for(lambda: not self._admitted or self._admitted + size <= self._budget)
            self._admitted += size
        try:
            if self._stopping.is_set():
                raise CancelledError
            yield
        finally:
            with self._admission:
                self._admitted -= size
                self._admission.notify_all()
