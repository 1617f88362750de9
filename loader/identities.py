"""Which ids a file has defined, in arrays: a set of Python integers would not fit a large file."""

from __future__ import annotations

from itertools import chain, compress

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..geometry.ragged import position
from ..part21.values import Batch, Deviation
from .chunks import Chunk


class Identities:
    def __init__(self) -> None:
        # Three rows: the ids in ascending order, their lines, and their entities' numbers.
        self._runs: list[NDArray[np.int64]] = []

    def drop_repeats(self, batch: Batch, deviations: list[Deviation]) -> Batch:
        """The first instance with an id is kept."""
        earlier = self._find(batch.ids, row=1)
        if len(set(batch.ids)) == len(batch.ids) and (earlier < 0).all():
            return batch
        first = {id_: line for id_, line in zip(batch.ids, earlier.tolist(), strict=True) if line >= 0}
        keep: list[bool] = []
        for id_, line in zip(batch.ids, batch.lines, strict=True):
            keep.append(id_ not in first)
            if id_ in first:
                message = f"#{id_} is defined on line {first[id_]} and again on line {line}; the first is kept"
                deviations.append(Deviation("repeated-id", message, line, id_))
            first.setdefault(id_, line)
        return Batch(
            list(compress(batch.ids, keep)),
            list(compress(batch.lines, keep)),
            list(compress(batch.entities, keep)),
            list(compress(batch.parameters, keep)),
        )

    def add(self, chunk: Chunk) -> None:
        lines = list(chain.from_iterable(nodes.lines for nodes in chunk.nodes))
        entities = list(chain.from_iterable([nodes.entity.number] * len(nodes.ids) for nodes in chunk.nodes))
        run = np.array([chunk.ids, lines, entities], dtype=np.int64)
        # Merging runs of like size keeps them few, at a cost of n log n in all.
        while self._runs and self._runs[-1].shape[1] <= 2 * run.shape[1]:
            run = np.concatenate([self._runs.pop(), run], axis=1)
        if run.size:
            self._runs.append(run[:, np.argsort(run[0], kind="stable")])

    def lines(self, ids: ArrayLike) -> list[int]:
        return self._find(ids, row=1).tolist()

    def entities(self, ids: ArrayLike) -> list[int]:
        """The number of each id's entity, or -1 if it is not defined."""
        return self._find(ids, row=2).tolist()

    def _find(self, ids: ArrayLike, row: int) -> NDArray[np.int64]:
        wanted = np.asarray(ids, dtype=np.int64)
        found = np.full(len(wanted), -1, dtype=np.int64)
        for run in self._runs:
            at = position(run[0], wanted)
            found = np.where(at >= 0, run[row, at], found)
        return found
