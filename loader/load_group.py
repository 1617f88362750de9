"""Loads a group of files together, through shared transactions.

For a small file, the queries of a load would cost more than its instances.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Collection
from concurrent.futures import Executor, Future
from typing import Any, BinaryIO

from ..express.dictionary import Dictionaries
from ..measurements.measuring import measure_models
from ..measurements.upkeep import MEASURED
from ..part21.reader import Reader
from ..store.connection import Store
from ..store.lifecycle import PendingModels, new_key
from .chunks import CHUNK_INSTANCES, Chunk
from .content import Content
from .writer import Writer

WRITES_IN_FLIGHT = 2
# Of the work that is left after reading. The last third is measuring.
_LINKING_SHARE = 0.6


class LoadGroup:
    """`on_step` is told the share of a method's work that is done, and may raise."""

    def __init__(self, store: Store, pending: PendingModels, pool: Executor, dictionaries: Dictionaries) -> None:
        self._store, self._pending, self._pool, self._dictionaries = store, pending, pool, dictionaries
        self._writer = Writer(store)
        self._contents: dict[str, Content] = {}
        self._waiting: list[Chunk] = []
        self._writes = deque[Future[None]]()

    @property
    def labels(self) -> set[str]:
        return {label for content in self._contents.values() for label in content.labels}

    def read(self, stream: BinaryIO, encoding: str | None, on_step: Callable[[float], None]) -> str:
        """Returns the key of the file's model. Raises UnreadableError if nothing in the file can be trusted."""
        size = max(stream.seek(0, 2), 1)
        stream.seek(0)
        content = Content(new_key(), Reader(stream, encoding=encoding), self._dictionaries)
        for number, chunk in enumerate(content.chunks()):
            self._waiting.append(chunk)
            if number or sum(len(each.ids) for each in self._waiting) >= CHUNK_INSTANCES:
                self._send()
            on_step(stream.tell() / size)
        self._contents[content.key] = content
        return content.key

    def finish(self, keys: Collection[str], on_step: Callable[[float], None]) -> dict[str, dict[str, Any]]:
        """Completes the models with these keys, and returns the properties of each."""
        contents = {key: self._contents[key] for key in keys}
        self._waiting = [chunk for chunk in self._waiting if chunk.key in contents]
        self._pending.announce(contents)
        self._send()
        while self._writes:
            self._writes.popleft().result()
        self._writer.relationships(
            (key, content.relationships(lambda share: on_step(_LINKING_SHARE * share / len(contents))))
            for key, content in contents.items()
        )
        self._writer.facts({key: content.take_facts() for key, content in contents.items()})
        self._writer.entities({key: content.entities.all for key, content in contents.items()})
        self._writer.deviations({key: content.deviations for key, content in contents.items()})
        on_step(2 / 3)
        geometry = {key: content.geometry for key, content in contents.items()}
        # If one model defeats it, the next check measures each on its own.
        measured = measure_models(self._store, geometry, lambda share: on_step((2 + share) / 3))
        marks = {MEASURED.mark: MEASURED.version} if measured else {}
        return {key: content.properties() | marks for key, content in contents.items()}

    def _send(self) -> None:
        if not self._waiting:
            return
        self._pending.announce(chunk.key for chunk in self._waiting)
        if len(self._writes) == WRITES_IN_FLIGHT:
            self._writes.popleft().result()
        self._writes.append(self._pool.submit(self._writer.chunks, self._waiting))
        self._waiting = []
