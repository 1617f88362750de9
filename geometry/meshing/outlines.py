"""The loops of faces as polygons in their grids, with the points of the edges for corners."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..measuring.loops import laps
from ..measuring.topology import following
from ..ragged import Array, Ragged, expand
from .domains import Domains
from .grids import Grids
from .polylines import Polylines

# In cells. One point that is in two places farther apart than this is at a pole or on a seam.
_SAME_PLACE = 0.05


class Outline(NamedTuple):
    """n corners, each with the side that starts at it."""

    # (n, 2), and the (n, 2) way to the next corner.
    cells: Array
    steps: Array
    # (n, 3): on the edge, which may be a little off the surface.
    points: Array
    # (n,): the position of the next corner.
    nexts: Array
    # (n,): the position in `Polylines.points` at which the side's chord starts, or -1 between two edges.
    chords: Array


class Outlines:
    def __init__(self, domains: Domains, grids: Grids, polylines: Polylines, faces: Array, longest: float) -> None:
        """A side of more than `longest` cells is taken to pass a pole."""
        uses = domains.uses_of_face.take(faces)[1]
        counts = polylines.shares.counts[domains.use_edges[uses]]
        owners, ranks = expand(counts)
        uses, counts = uses[owners], counts[owners]
        forward, loops, owners = domains.is_forward[uses], domains.use_loops[uses], domains.use_faces[uses]
        at = polylines.shares.starts[domains.use_edges[uses]] + np.where(forward, ranks, counts - 1 - ranks)
        shares, points = polylines.shares.values[at], polylines.points[at]
        cells = grids.to_cells(owners, domains.parameters(uses, np.where(forward, shares, 1 - shares)))
        chords = np.where(ranks < counts - 1, at - ~forward, -1)

        nexts, rounds = following(loops), grids.sizes[owners] * grids.is_round[owners]
        steps = cells[nexts] - cells + ((nexts <= np.arange(len(nexts))) * domains.laps[loops])[:, None] * rounds
        # The end of an edge is left out, as the next starts there. At a pole, a short way in space is a long one here.
        # So that the side does not cut across a ring, its first point is then repeated, once for each cell.
        reach = np.nan_to_num(np.abs(steps).max(1, initial=0))
        is_repeat = (chords < 0) & (points[nexts] == points).all(1) & (reach <= _SAME_PLACE)
        copies, long = np.logical_not(is_repeat).astype(int), np.flatnonzero(reach > longest)
        copies[long] = np.minimum(np.ceil(reach[long]), grids.sizes[owners[long]].max(1, initial=1))
        kept, ranks = expand(copies)
        steps = steps[kept] / copies[kept, None]
        cells = cells[kept] + ranks[:, None] * steps
        owners, points = owners[kept], points[kept]
        self._corners = Ragged.grouping(owners, len(domains.faces))
        nexts = following(loops[kept]) - self._corners.starts[owners]
        self.whole = Outline(_joined(owners, points, cells, rounds[kept]), steps, points, nexts, chords[kept])

    def __getitem__(self, face: int) -> Outline:
        start = self._corners.starts[face]
        own = slice(start, start + self._corners.counts[face])
        return Outline(*(each[own] for each in self.whole))


def _joined(faces: Array, points: Array, cells: Array, rounds: Array) -> Array:
    """The cells, made equal where loops touch, since the least error there would make them cross."""
    order = np.lexsort((*points.T, faces))
    is_new = np.ones(len(order), dtype=bool)
    is_new[1:] = (np.diff(points[order], axis=0) != 0).any(1) | (np.diff(faces[order]) != 0)
    firsts = np.empty_like(order)
    firsts[order] = order[np.flatnonzero(is_new)[np.cumsum(is_new) - 1]]
    apart = cells - cells[firsts]
    is_near = np.abs(apart - laps(apart, rounds)).max(1, initial=0) < _SAME_PLACE
    return np.where(is_near[:, None], cells[firsts], cells)
