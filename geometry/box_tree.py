"""A bounding volume hierarchy over boxes in Morton order, searched for many queries at once."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from .evaluation.placements import lengths
from .evaluation.shape import TINY
from .ragged import Array, Ragged, best, expand, finite, maxima, minima

_BRANCHES = 4
_PAIRS_AT_ONCE = 100_000
_BITS = 16
# Of boxes that are as near to a point, the one whose centre is nearer comes first.
_TIE_BREAK = 1e-3

# For (n,) queries and (n, 2, 3) boxes: whether each query meets its box.
Test = Callable[[Array, Array], Array]


class BoxTree:
    """One tree for each of `count` groups. `boxes` is (n, 2, 3), and `groups` (n,)."""

    def __init__(self, boxes: Array, groups: Array, count: int) -> None:
        centres = boxes[:, :2].mean(1)
        low, high = minima(centres, groups, count), maxima(centres, groups, count)
        cells = (centres - low[groups]) / ((high - low).max(1, keepdims=True)[groups] + TINY) * (2**_BITS - 1)
        cells = finite(cells).astype(np.int64)
        codes = np.sum([((cells >> bit) & 1) @ [4, 2, 1] << 3 * bit for bit in range(_BITS)], axis=0)
        self._items = np.lexsort((codes, groups))
        # From the leaves up: the boxes of each group's nodes.
        self._levels = [Ragged(np.bincount(groups, minlength=count), boxes[self._items])]
        while (below := self._levels[-1]).counts.max(initial=0) > 1:
            counts = -(-below.counts // _BRANCHES)
            owners, ranks = expand(counts)
            self._levels.append(Ragged(counts, self._united(below.values, below.starts[owners] + _BRANCHES * ranks)))

    def _united(self, boxes: Array, firsts: Array) -> Array:
        """Gives the box round each run of boxes. The runs start at the positions `firsts`."""
        return np.stack([np.fmin.reduceat(boxes[:, 0], firsts), np.fmax.reduceat(boxes[:, 1], firsts)], 1)

    def search(self, groups: Array, test: Test) -> Iterator[tuple[Array, Array]]:
        """Query `i` looks among the boxes of `groups[i]`. Yields, in parts, each query with each box it meets."""
        queries = np.flatnonzero(self._levels[-1].counts[groups])
        pending = [(len(self._levels) - 1, queries, np.zeros(len(queries), dtype=int))]
        while pending:
            level, queries, ranks = pending.pop()
            if len(queries) > _PAIRS_AT_ONCE:
                half = len(queries) // 2
                pending += [(level, queries[half:], ranks[half:]), (level, queries[:half], ranks[:half])]
                continue
            nodes = self._levels[level].starts[groups[queries]] + ranks
            met = test(queries, self._levels[level].values[nodes])
            if level == 0:
                yield queries[met], self._items[nodes[met]]
            elif met.any():
                queries, firsts = queries[met], _BRANCHES * ranks[met]
                owners, branches = expand(
                    (self._levels[level - 1].counts[groups[queries]] - firsts).clip(max=_BRANCHES)
                )
                pending.append((level - 1, queries[owners], firsts[owners] + branches))

    def overlapping(self, boxes: Array, groups: Array) -> Iterator[tuple[Array, Array]]:
        return self.search(groups, lambda queries, others: overlap(boxes[queries], others))

    def near(self, points: Array, groups: Array, reach: Array, most: int = 0) -> Iterator[tuple[Array, Array]]:
        """Finds the boxes within (n,) distances of (n, 3) points. With `most`, it is a beam search of that width."""

        def test(queries: Array, boxes: Array) -> Array:
            own = points[queries]
            gaps = lengths(own - np.minimum(np.maximum(own, boxes[:, 0]), boxes[:, 1]))
            met = gaps <= reach[queries]
            if most:
                is_kept = np.zeros(len(met), dtype=bool)
                is_kept[best(-gaps - _TIE_BREAK * lengths(own - boxes.mean(1)), queries, most)] = True
                met &= is_kept
            return met

        return self.search(groups, test)


def overlap(a: Array, b: Array) -> Array:
    """Whether (n, 2, 3) boxes meet."""
    met = (a[:, 0] <= b[:, 1]) & (b[:, 0] <= a[:, 1])
    return met[:, 0] & met[:, 1] & met[:, 2]


def clip_lines(origins: Array, directions: Array, boxes: Array) -> tuple[Array, Array]:
    """Where each line enters and leaves its box, by the slab method. It misses if it leaves before it enters."""
    planes = (boxes - origins[:, None]) / directions[:, None]
    return np.fmin(planes[:, 0], planes[:, 1]).max(1), np.fmax(planes[:, 0], planes[:, 1]).min(1)
