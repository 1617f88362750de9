"""Tells which instances two files write alike, whatever their ids and names. Those need no measuring."""

from __future__ import annotations

import zlib
from typing import NamedTuple

import numpy as np

from ..batches.reading import directions, triples
from ..evaluation.shape import DEEPEST
from ..ragged import Array, Ragged, expand
from ..table import InstanceTable

# An instance that reaches more than so many others is not compared number by number.
_MOST_WRITTEN = 100_000


def mixed(values: Array) -> Array:
    """Scrambles (n,) numbers into unsigned ones, as SplitMix64 does. Sums of these serve as digests of sets."""
    bits = (values + 0.0).view(np.uint64) if values.dtype.kind == "f" else values.astype(np.uint64)
    bits = bits + np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        bits = (bits ^ (bits >> np.uint64(shift))) * np.uint64(factor)
    return bits ^ (bits >> np.uint64(31))


def digests_of_rows(values: Array) -> Array:
    """Gives one digest for each row of an (n, k) array."""
    columns: int = values.shape[1]
    return mixed(mixed(values) + mixed(np.arange(columns))).sum(1, dtype=np.uint64)


def digests_of_sets(digests: Array, owners: Array, count: int) -> Array:
    result = np.zeros(count, dtype=np.uint64)
    np.add.at(result, owners, mixed(digests))
    return result


class Written(NamedTuple):
    """An instance with all that it refers to, in a form that can be moved."""

    # A digest of all but the coordinates.
    form: int
    # (n, 3), in the order in which they are reached.
    points: Array
    directions: Array


class References:
    """The references of a table as one list of arrows, in order of attribute and rank."""

    def __init__(self, table: InstanceTable) -> None:
        self._table = table
        count = len(table.ids)
        names = np.array([zlib.crc32(name.encode()) for name, _ in table.entities])
        self._forms, self._places = mixed(names)[table.entity_numbers], np.zeros(count, dtype=np.uint64)
        arrows = [(np.empty(0, dtype=int), np.empty(0, dtype=int), np.empty(0, dtype=np.uint64))]
        for name, is_reference, rows, lists in table.columns():
            owners, ranks = expand(lists.counts)
            salts = mixed(ranks + (zlib.crc32(name.encode()) << 30))
            if is_reference:
                arrows.append((rows[owners], lists.values % count, salts))
            else:
                sums = self._places if name in ("coordinates", "direction_ratios") else self._forms
                np.add.at(sums, rows[owners], mixed(mixed(lists.values) + salts))
        self._sources, self._targets, self._salts = map(np.concatenate, zip(*arrows, strict=True))

    def digests(self, rows: Array) -> Array:
        """Hashes each row with all that it refers to, as in a Merkle tree. One that leads into a cycle gets 0."""
        sums = self._forms + self._places
        digests = np.zeros(len(sums), dtype=np.uint64)
        waiting = np.bincount(self._sources, minlength=len(sums))
        ready, arrivals = np.flatnonzero(waiting == 0), Ragged.grouping(self._targets, len(sums))
        for _ in range(3 * DEEPEST):
            digests[ready] = mixed(sums[ready])
            if not len(arrows := arrivals.take(ready)[1]):
                break
            sources = self._sources[arrows]
            np.add.at(sums, sources, mixed(digests[self._targets[arrows]] + self._salts[arrows]))
            np.subtract.at(waiting, sources, 1)
            ready = np.unique(sources[waiting[sources] == 0])
        return digests[rows]

    def written(self, rows: Array) -> list[Written | None]:
        """Gives None for a row that leads too far."""
        arrows = Ragged.grouping(self._sources, len(self._forms))
        return [self._written(row, arrows) for row in rows.tolist()]

    def _written(self, row: int, arrows: Ragged) -> Written | None:
        levels, salts = [np.array([row])], [self._salts[:0]]
        while len(levels[-1]):
            if len(levels) > 3 * DEEPEST or sum(map(len, levels)) + arrows.counts[levels[-1]].sum() > _MOST_WRITTEN:
                return None
            own = arrows.take(levels[-1])[1]
            levels.append(self._targets[own])
            salts.append(self._salts[own])
        table, rows = self._table, np.concatenate(levels)
        form = digests_of_rows(np.concatenate([self._forms[rows], *salts])[None])
        points = triples(table, rows[table.has(rows, "cartesian_point")])
        return Written(int(form[0]), points, directions(table, rows[table.has(rows, "direction")]))

    def holders(self, rows: Array, ends: Array) -> tuple[Array, Array]:
        """Follows references backwards from each row, as far as the nearest of the rows `ends`.

        Returns the position in `rows`, and the row that is reached, for each such way.
        """
        count = len(self._forms)
        sources = Ragged.of(self._targets, self._sources, count)
        found, owners = [np.empty((2, 0), dtype=int)], np.flatnonzero(rows >= 0)
        rows = rows[owners]
        for _ in range(DEEPEST):
            is_end = np.isin(rows, ends)
            found.append(np.stack([owners, rows])[:, is_end])
            above, rows = sources.take(rows[~is_end])
            if not len(rows):
                break
            owners, rows = np.divmod(np.unique(owners[~is_end][above] * count + rows), count)
        owners, rows = np.unique(np.concatenate(found, 1), axis=1)
        return owners, rows
