"""Divides each edge once, so that all the faces along it get the same points."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..evaluation.placements import lengths
from ..measuring.edges import SEGMENTS_AT_ONCE, Edges
from ..ragged import Array, Ragged, blocks, expand, finite, sums
from .tolerance import Tolerance, angles, whole_chords

# Where each span of a curve is looked at. The ends lie just inside, so that a corner shows between two spans.
_PROBES = np.array([1e-6, 0.25, 0.5, 0.75, 1 - 1e-6])
# In chords. An edge that needs more is curved, and gets at least two. Else an arc and a line would enclose nothing.
_STRAIGHT = 0.01


class Polylines:
    """`shares` lists for each edge how far along it each of its points is, from 0 to 1. `points` is (m, 3), beside it.

    An edge that was not `wanted` has no points. One whose curve cannot be used has its two ends, if it has those.
    """

    def __init__(self, edges: Edges, wanted: Array, tolerance: Tolerance) -> None:
        self._edges, self._tolerance = edges, tolerance
        wanted = wanted[np.isfinite(edges.ends[wanted]).all((1, 2))]
        owners, shares = [wanted, wanted], [np.zeros(len(wanted)), np.ones(len(wanted))]
        for some in _usable(edges, wanted):
            own, inner = self._divide(some)
            owners.append(own)
            shares.append(inner)
        points = [edges.ends[wanted, 0], edges.ends[wanted, 1], *map(self._at, owners[2:], shares[2:])]
        self._arrange(np.concatenate(owners), np.concatenate(shares), np.concatenate(points))

    def __getitem__(self, edge: int) -> Array:
        start = self.shares.starts[edge]
        return self.points[start : start + self.shares.counts[edge]]

    def split(self, parts: Array) -> Array:
        """Cuts the chord that starts at each point into so many parts. Returns the edges that have changed."""
        chords, ranks = expand(parts - 1)
        owners, shares = expand(self.shares.counts)[0], self.shares.values
        inner = shares[chords] + (shares[chords + 1] - shares[chords]) * (ranks + 1) / parts[chords]
        points = np.concatenate([self.points, self._at(owners[chords], inner)])
        self._arrange(np.append(owners, owners[chords]), np.append(shares, inner), points)
        return np.unique(owners[chords])

    def _arrange(self, owners: Array, shares: Array, points: Array) -> None:
        order = np.lexsort((shares, owners))
        order = order[np.isfinite(points[order]).all(1)]
        self.shares = Ragged(np.bincount(owners[order], minlength=len(self._edges.ends)), shares[order])
        self.points = points[order]

    def _at(self, edges: Array, shares: Array) -> Array:
        start, end = self._edges.limits[edges].T
        return self._edges.points(edges, (start + shares * (end - start))[:, None])[0][:, 0]

    def _divide(self, edges: Array) -> tuple[Array, Array]:
        """The inner points, as an edge and a share each: at corners, and between those so that all chords are alike."""
        source = self._edges
        spans, limits, at, needs = _probe(source, edges, self._tolerance)
        start, end = source.limits[edges[spans]].T[..., None]
        shares, owners = finite((at - start) / (end - start)).ravel(), spans.repeat(len(_PROBES))
        is_first = np.diff(owners, prepend=-1) > 0
        is_corner = (np.arange(len(needs)) % len(_PROBES) == 0) & ~is_first & (needs > 1 / 2)
        firsts = np.flatnonzero(is_first | is_corner)
        needs[firsts] = 0
        totals = sums(needs, np.cumsum(is_first | is_corner) - 1, len(firsts))
        counts = np.maximum(whole_chords(totals), 1 + (totals > _STRAIGHT))
        arcs, ranks = expand(counts - 1)
        reached = np.cumsum(needs)
        inner = np.interp(reached[firsts[arcs]] + totals[arcs] * (ranks + 1) / counts[arcs], reached, shares)
        corners = np.flatnonzero(is_corner)
        joints = ((limits[:, :1] - start) / (end - start))[corners // len(_PROBES), 0]
        return edges[owners[np.append(firsts[arcs], corners)]], np.append(inner, joints)


def chords_needed(edges: Edges, wanted: Array, tolerance: Tolerance) -> Array:
    """Estimates how many chords each of the usable ones among these edges asks for, with no upper limit."""
    counts = [np.empty(0)]
    for some in _usable(edges, wanted):
        spans, _, at, needs = _probe(edges, some, tolerance)
        counts.append(sums(needs.reshape(at.shape)[:, 1:].sum(1), spans, len(some)))
    return np.concatenate(counts)


def _usable(edges: Edges, wanted: Array) -> Iterator[Array]:
    usable = wanted[~edges.failures.failed[wanted] & (edges.lengths[wanted] > 0)]
    return (usable[block] for block in blocks(edges.spans[usable], SEGMENTS_AT_ONCE))


def _probe(source: Edges, edges: Array, tolerance: Tolerance) -> tuple[Array, Array, Array, Array]:
    """Cuts edges into m spans. Returns each one's edge, its (m, 2) limits and the (m, 5) parameters of its probes.

    The last result is (5 m,): the chords that the way to each probe from the one before needs.
    """
    spans, limits = source.curves.divide(source.curve_numbers[edges], 0, *source.limits[edges].T)
    at = limits[:, :1] + _PROBES * np.diff(limits)
    points, tangents = (each.reshape(-1, 3) for each in source.points(edges[spans], at))
    needs = tolerance.chords(lengths(np.diff(points, axis=0)), angles(tangents[:-1], tangents[1:]))
    return spans, limits, at, np.append(0, needs)
