"""Divides work: among threads, without going deaf to Ctrl-C, and into halves if it is too large."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from queue import Empty, SimpleQueue
from typing import TypeVar

from ..errors import TooLargeError
from ..log import log_caught

T = TypeVar("T")
R = TypeVar("R")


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


def in_threads(threads: int, work: Callable[[T], R], items: Iterable[T]) -> list[R]:
    """Returns the work's result for each item. After a failure or Ctrl-C no more is begun, and none is waited for."""
    pool = ThreadPoolExecutor(threads)
    try:
        futures = [pool.submit(work, item) for item in items]
        for future in as_completed(futures):
            future.result()
        return [future.result() for future in futures]
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def in_halves(items: Sequence[T], work: Callable[[Sequence[T]], R]) -> list[R]:
    """Does the work for all the items at once, or for each half if the server runs out of memory."""
    try:
        return [work(items)]
    except TooLargeError:
        if len(items) < 2:
            raise
        log_caught()
    return [result for half in halves(items) for result in in_halves(half, work)]


def in_chunks(items: Sequence[T], size: int, work: Callable[[Sequence[T]], R], threads: int = 1) -> list[R]:
    """Does the work for at most `size` items at a time, and for fewer if the server runs out of memory."""
    chunks = (items[start : start + size] for start in range(0, len(items), size))
    return [each for results in in_threads(threads, lambda chunk: in_halves(chunk, work), chunks) for each in results]


def halves(items: Sequence[T]) -> list[Sequence[T]]:
    """Splits the items in two, and leaves out a half that is empty."""
    return [half for half in (items[: len(items) // 2], items[len(items) // 2 :]) if half]
