"""Lets faces share the free edges that coincide, and their vertices.

Risk: with a tolerance as wide as a real slot, the slot is closed. No point moves, so an edge then lies off its second
face by the gap that it bridges.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from ...geometry.evaluation.placements import lengths
from ...geometry.ragged import Array
from ...instance import Instance
from ...rules.results import Finding
from ...wording import counted, measured
from ..grouping import joined
from ..topology import Use, area_vector, free_uses, listings, merge, place_of, points_along, tolerance_at
from ..work import Done, NotMendedError, Recipe, Work

# Two edges that coincide differ in length by at most so many tolerances: a circle's changes by 2 pi times its radius's.
_LENGTH_SLACK = 8


class _Pair(NamedTuple):
    kept: Use
    dropped: Use
    # Whether the two edges run from start to end in the same direction.
    is_aligned: bool
    # Those that become one.
    vertices: list[tuple[Instance, Instance]]
    gap: float


def _mend(work: Work, findings: list[Finding]) -> Done:
    free = free_uses(listings(work[findings[0].instance]))
    free = [use for use in free if not use.edge or ("_length" in use.edge.properties and use.edge.id not in work.taken)]
    tolerance = max((tolerance_at(work, use.face) for use in free), default=0)
    pairs = list(_coinciding(work, free, tolerance)) if free else []
    times = Counter(use.side for pair in pairs for use in pair[:2])
    if not (single := [pair for pair in pairs if times[pair.kept.side] == times[pair.dropped.side] == 1]):
        cause = f"no free edges coincide within the --tolerance of {measured(tolerance, 'mm')}"
        raise NotMendedError("three or more free edges coincide, so several stitches are plausible" if pairs else cause)
    links = [link for pair in single for link in pair.vertices]
    groups = joined(sorted((vertex for link in links for vertex in link), key=lambda vertex: vertex.id), links)
    kept = {other: first for first, *others in groups for other in others}
    face = single[0].kept.face
    moves = [float(lengths(place_of(old, face) - place_of(new, face))) for old, new in kept.items()]
    if any(kept.get(u.start, u.start) is kept.get(u.end, u.end) for u in free if u.start is not u.end):
        raise NotMendedError("the tolerance is so wide that an edge would shrink to a point")
    for pair in single:
        if pair.kept.edge and pair.dropped.edge:
            kept[pair.dropped.edge] = pair.kept.edge
            work.taken |= {pair.kept.edge.id, pair.dropped.edge.id}
            for listed in [] if pair.is_aligned else work.users(pair.dropped.edge, "edge_element"):
                work.document[listed.id].flip()
    merge(work, kept)
    gap = max([*moves, *(pair.gap for pair in single)])
    text = f"stitched {counted(len(single), 'pair')} of edges; the largest gap is {measured(round(gap, 12), 'mm')}"
    return Done(text, is_partial=True, gap=gap)


def _coinciding(work: Work, free: Sequence[Use], tolerance: float) -> Iterator[_Pair]:
    free = sorted((use._replace(forward=True) for use in free), key=lambda use: (use.edge or use.start).id)
    points = points_along(work, free)
    centres = np.array([each.mean(0) for each in points])
    curved = np.array([number for number, use in enumerate(free) if use.edge], dtype=int)
    numbers = np.full(len(free), -1)
    if len(curved):
        numbers[curved] = work.edge_numbers([use.edge for use in free if use.edge])
        centres[curved] = work.brep.edges.centres[numbers[curved]]
    near: set[tuple[int, int]] = KDTree(centres).query_pairs(2 * tolerance)
    for a, b in sorted(near):
        first, second = free[a], free[b]
        if bool(first.edge) != bool(second.edge) or (first.start is first.end) != (second.start is second.end):
            continue
        gap = _distance(work, numbers[[a, b]], points[a], points[b], tolerance) if first.edge else 0.0
        if gap <= tolerance and (pair := _paired(work, first, second, points[a], points[b], tolerance)):
            yield pair._replace(gap=max(gap, pair.gap))


def _distance(work: Work, numbers: Array, first: Array, second: Array, tolerance: float) -> float:
    """How far (k, 3) points of each of two edges are from the curve of the other, at most."""
    edges = work.brep.edges
    if np.ptp(edges.lengths[numbers]) > _LENGTH_SLACK * tolerance + 1e-6 * edges.lengths[numbers].max():
        return np.inf
    points = np.concatenate([second, first])
    return float(
        lengths(edges.curves.nearest(edges.curve_numbers[numbers].repeat(len(first)), points).points - points).max()
    )


def _paired(work: Work, first: Use, second: Use, points: Array, other_points: Array, tolerance: float) -> _Pair | None:
    def gap_of(links: list[tuple[Instance, Instance]]) -> float:
        return max(float(lengths(place_of(a, first.face) - place_of(b, second.face))) for a, b in links)

    aligned, opposed = (
        [(first.start, second.start), (first.end, second.end)],
        [(first.start, second.end), (first.end, second.start)],
    )
    if first.start is not first.end:
        links = min(aligned, opposed, key=gap_of)
        return _Pair(first, second, links is aligned, links, gap_of(links)) if gap_of(links) <= tolerance else None
    is_aligned = bool(area_vector(points) @ area_vector(other_points) > 0)
    if gap_of(aligned) <= tolerance:
        return _Pair(first, second, is_aligned, aligned, gap_of(aligned))
    # Two circles may start at different points. One whose vertex nothing else needs can give way to the other.
    lone = (pair for pair in ((first, second), (second, first)) if work.users(pair[1].start) == [pair[1].edge])
    return next((_Pair(kept, dropped, is_aligned, [], 0.0) for kept, dropped in lone), None)


RECIPE = Recipe(("closed-shell-with-free-edges", "disconnected-face-set"), _mend)
