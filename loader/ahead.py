"""Prepares files while the server starts, before it can say which of them are new."""

from __future__ import annotations

import threading
from concurrent.futures import CancelledError, ThreadPoolExecutor
from typing import TYPE_CHECKING

from ..log import log_caught
from .jobs import groups
from .options import ReadOptions
from .sources import Sizes

if TYPE_CHECKING:
    from .prepare import Prepared

# One core prepares about this much in the time that a start takes.
_MOST_BYTES = 8_000_000


class Ahead:
    def __init__(self, sizes: Sizes, options: ReadOptions) -> None:
        self._options, self._closed = options, threading.Event()
        self._pool = ThreadPoolExecutor(1)
        chosen = groups(sizes) if sum(sizes.values()) <= _MOST_BYTES else ()
        self._futures = {tuple(group): self._pool.submit(self._prepare, group) for group in chosen}

    def take(self, group: Sizes) -> Prepared | None:
        """Gives None unless work on just this group has begun, and succeeds."""
        future = self._futures.pop(tuple(group), None)
        return future.result() if future and not future.cancel() else None

    def close(self) -> None:
        self._closed.set()
        self._pool.shutdown(cancel_futures=True)

    def _prepare(self, group: Sizes) -> Prepared | None:
        from .prepare import prepare

        def on_step(_: float) -> None:
            if self._closed.is_set():
                raise CancelledError

        def overflow(_: object) -> None:
            raise CancelledError

        try:
            return prepare(group, {}, self._options, overflow, on_step)
        except Exception:
            # A real failure comes up again if the files have to be read.
            log_caught()
            return None
