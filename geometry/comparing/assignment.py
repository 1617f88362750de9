"""Sorts things into kinds by their sizes, and pairs old things with new ones by their places."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial import KDTree

from ..ragged import Array

# Areas and moments are integrals, which two ways of writing one face give alike only to about this share.
_QUADRATURE = 3e-4
# The Hungarian method takes cubic time, so it gets no more than so many pairs to choose from.
_MOST_PAIRS = 250_000


def kinds_of(old: Array, new: Array, tolerance: float) -> tuple[Array, Array]:
    """Numbers (n, k) and (m, k) lengths, so that rows which nearly agree get one number. The first column is a size."""
    sizes = np.concatenate([old, new])
    kinds, margins = np.zeros(len(sizes), dtype=int), 2 * tolerance + _QUADRATURE * sizes[:, 0]
    for column in sizes.T:
        order = np.lexsort((column, kinds))
        is_first = (np.diff(kinds[order]) > 0) | (np.diff(column[order]) > margins[order[1:]])
        kinds[order] = np.append(0, np.cumsum(is_first))[: len(order)]
    return kinds[: len(old)], kinds[len(old) :]


def by_key(old: Iterable[tuple[int, Hashable]], new: Iterable[tuple[int, Hashable]]) -> Iterator[tuple[Array, Array]]:
    """Takes numbers with their keys, and yields the old and the new numbers of each key that both sides have."""
    groups: dict[Hashable, tuple[list[int], list[int]]] = {}
    for side, numbers in enumerate((old, new)):
        for number, key in numbers:
            groups.setdefault(key, ([], []))[side].append(number)
    return ((np.array(before), np.array(after)) for before, after in groups.values() if before and after)


def pair_greedily(ranked: Iterable[tuple[int, int]]) -> Iterator[tuple[int, int]]:
    """Takes pairs of an old and a new number, the best first, and keeps each of which neither is taken yet."""
    old, new = set[int](), set[int]()
    for i, j in ranked:
        if i not in old and j not in new:
            old.add(i)
            new.add(j)
            yield i, j


def pair_nearest(old: Array, new: Array) -> Iterable[tuple[int, int]]:
    """Pairs as many of (n, 3) and (m, 3) points as can be, so that the squares of their distances add up to least."""
    if len(old) == len(new) == 1:
        return [(0, 0)]
    if len(old) * len(new) <= _MOST_PAIRS:
        rows, columns = linear_sum_assignment(((old[:, None] - new) ** 2).sum(2))
        return zip(rows.tolist(), columns.tolist(), strict=True)
    # Each takes the nearest, once a common shift is taken out. Those that lose theirs go by the order of the files.
    shift = new.mean(0) - old.mean(0) if len(old) == len(new) else 0
    nearest: Array = np.asarray(KDTree(new).query(old + shift)[1])
    taken, takers = np.unique(nearest, return_index=True)
    left = np.delete(np.arange(len(old)), takers), np.delete(np.arange(len(new)), taken)
    return zip(np.append(takers, left[0]).tolist(), np.append(taken, left[1]).tolist(), strict=False)


def pair_by_keys(
    old: Array, new: Array, keys: Iterable[tuple[Sequence[Hashable], Sequence[Hashable]]]
) -> list[tuple[int, int]]:
    """Works as `pair_nearest` does, among points with the same key. Each further set of keys pairs those still left."""
    pairs: dict[int, int] = {}
    for old_keys, new_keys in keys:
        taken = set(pairs.values())
        for before, after in by_key(
            [each for each in enumerate(old_keys) if each[0] not in pairs],
            [each for each in enumerate(new_keys) if each[0] not in taken],
        ):
            pairs |= {int(before[i]): int(after[j]) for i, j in pair_nearest(old[before], new[after])}
    return sorted(pairs.items())
