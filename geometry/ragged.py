"""Many lists of different lengths in flat arrays. `owners` says to which list each member belongs."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def finite(values: Array, default: float = 0) -> Array:
    """Puts `default` in place of NaN and infinity."""
    return np.where(np.isfinite(values), values, default)


def expand(counts: Array) -> tuple[Array, Array]:
    """Gives the owner of each member of lists of these lengths, and its rank in its list."""
    owners = np.repeat(np.arange(len(counts)), counts)
    return owners, np.arange(len(owners)) - (np.cumsum(counts) - counts)[owners]


def ranks_of(owners: Array) -> Array:
    """Gives the rank of each member in its list. The members must be in order of owner."""
    return np.arange(len(owners)) - np.searchsorted(owners, owners)


def position(ascending: Array, wanted: Array) -> Array:
    """Finds by bisection where each wanted number stands among the ascending ones, with -1 for one that is absent."""
    if not len(ascending):
        return np.full(np.shape(wanted), -1)
    at = np.minimum(ascending.searchsorted(wanted), len(ascending) - 1)
    return np.where(ascending[at] == wanted, at, -1)


def sums(values: Array, owners: Array, count: int) -> Array:
    """Adds (m,) or (m, k) values up to (count,) or (count, k) sums."""
    if values.ndim == 1:
        return np.bincount(owners, values, count).astype(float)
    return np.stack([sums(column, owners, count) for column in values.T], 1)


def maxima(values: Array, owners: Array, count: int, initial: float = -np.inf) -> Array:
    """Works as `sums` does, but takes the greatest. One NaN makes its owner's result NaN."""
    if values.ndim > 1:
        return np.stack([maxima(column, owners, count, initial) for column in values.T], 1)
    result = np.full(count, float(initial))
    np.maximum.at(result, owners, values.astype(float, copy=False))
    return result


def minima(values: Array, owners: Array, count: int, initial: float = np.inf) -> Array:
    return -maxima(-values, owners, count, -initial)


def anywhere(mask: Array, owners: Array, count: int) -> Array:
    """Tells for each of the (count,) lists whether any member is marked."""
    return np.bincount(owners[mask], minlength=count) > 0


def best(values: Array, owners: Array, most: int = 1) -> Array:
    """Finds the positions of the `most` greatest values of each owner, in order of owner."""
    order = np.lexsort((-values, owners))
    return order[ranks_of(owners[order]) < most]


def put(wholes: Iterable[Array], which: Array, parts: Iterable[Array]) -> None:
    """Writes each part into these rows of its whole, as for the fields of two named tuples."""
    for whole, part in zip(wholes, parts, strict=True):
        whole[which] = part


def blocks(weights: Array, limit: float) -> Iterator[Array]:
    """Yields the positions of consecutive items, in blocks that weigh about `limit` each."""
    numbers = (np.cumsum(weights) - weights) // limit
    if len(weights):
        yield from np.split(np.arange(len(weights)), np.flatnonzero(np.diff(numbers)) + 1)


def connected_components(links: Array, count: int) -> Array:
    """Numbers the connected component of each of the (count,) nodes of a graph with these (m, 2) links."""
    # The import takes longer than most models take to measure.
    from scipy.sparse import coo_array, csgraph

    graph = coo_array((np.ones(len(links)), (links[:, 0], links[:, 1])), shape=(count, count))
    return csgraph.connected_components(graph, directed=False)[1]


class Ragged:
    """List `i` is `values[starts[i]:starts[i] + counts[i]]`."""

    def __init__(self, counts: Array, values: Array) -> None:
        self.counts, self.values = counts, values
        self.starts: Array = np.cumsum(counts) - counts

    @classmethod
    def of(cls, owners: Array, values: Array, count: int) -> Ragged:
        return cls(np.bincount(owners, minlength=count), values[np.argsort(owners, kind="stable")])

    @classmethod
    def grouping(cls, owners: Array, count: int) -> Ragged:
        """Lists for each owner the positions at which it stands."""
        return cls.of(owners, np.arange(len(owners)), count)

    def __getitem__(self, index: int) -> Array:
        return self.values[self.starts[index] : self.starts[index] + self.counts[index]]

    def take(self, which: Array) -> tuple[Array, Array]:
        """Gives the members of these lists, each with its list's position in `which`."""
        owners, positions = self.positions(which)
        return owners, self.values[positions]

    def positions(self, which: Array) -> tuple[Array, Array]:
        """Works as `take` does, but tells where each member stands in `values`."""
        owners, ranks = expand(self.counts[which])
        return owners, self.starts[which][owners] + ranks

    def rank(self, which: Array, values: Array) -> Array:
        """Counts the members of each list that are at most its value. The lists must be sorted."""
        found = np.searchsorted(self._keys, which + 1j * finite(values), side="right")
        return found - self.starts[which]

    @cached_property
    def _keys(self) -> Array:
        # numpy orders complex numbers by their real part first, so one search serves all the lists.
        return expand(self.counts)[0] + 1j * self.values
