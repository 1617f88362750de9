"""Waiting for worker threads without going deaf to Ctrl-C."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Collection, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from queue import Empty, SimpleQueue
from typing import TypeVar

T = TypeVar("T")


def as_completed(futures: Collection[Future[T]]) -> Iterator[Future[T]]:
    """A signal may be delivered to any thread, and Python acts on it only once the main thread wakes."""
    done = SimpleQueue[Future[T]]()
    for future in futures:
        future.add_done_callback(done.put)
    left = len(futures)
    while left:
        with contextlib.suppress(Empty):
            yield done.get(timeout=0.1)
            left -= 1


def in_threads(threads: int, work: Callable[[T], object], items: Iterable[T]) -> None:
    """Does the work for each item. After a failure or Ctrl-C no more is begun, and none is waited for."""
    pool = ThreadPoolExecutor(threads)
    try:
        for future in as_completed([pool.submit(work, item) for item in items]):
            future.result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
