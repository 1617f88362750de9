"""Finds where two shapes are farthest apart: their Hausdorff distance, as far as samples show it."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..measuring.bodies import spread as scattered
from ..ragged import Array, best
from .pairing import Matching
from .placed import BEAM, Side
from .samples import moved

# About so many samples get a first look. Then all those of the worst faces do, and the worst samples an exact one.
_FIRST_LOOK, _WORST_FACES, _WORST_SAMPLES = 3000, 6, 12
# So many at a time get a second look.
_SECOND_LOOK = 200
# Of so many pieces that have no match in their place, all samples count. More share so many probes.
_FULLY_SAMPLED, _MOST_SAMPLES = 20, 10_000


class Deviation(NamedTuple):
    distance: float
    # 0 for the old side and 1 for the new, and the piece and the face on which the point lies.
    side: int
    piece: int
    face: int
    # (3,), in the frame of the new side.
    point: Array


def largest_deviation(old: Side, new: Side, matching: Matching) -> Deviation | None:
    """Gives None if one side is empty, or if nothing had to be measured."""
    if not len(old.bodies) or not len(new.bodies):
        return None
    found: list[Deviation] = []
    frames = matching.frame, np.eye(4)
    for number, (own, other) in enumerate(((old, new), (new, old))):
        parts = list(_candidates(own, number, matching))
        if not parts:
            continue
        pieces, faces, points, distances = map(np.concatenate, zip(*parts, strict=True))
        points = moved(points, frames[number] @ own.matrices[pieces])
        if len(far := np.flatnonzero(np.isinf(distances))):
            distances[far] = _far_distances(own, other, frames[1 - number], pieces[far], faces[far], points[far])
        if len(distances):
            at = distances.argmax()
            found.append(Deviation(float(distances[at]), number, int(pieces[at]), int(faces[at]), points[at]))
    return max(reversed(found), key=lambda each: round(each.distance, 9), default=None)


def _candidates(side: Side, number: int, matching: Matching) -> Iterator[tuple[Array, Array, Array, Array]]:
    """Yields pieces, faces, points in the bodies' frames, and distances, which are infinite where not yet known."""
    whole, seen = np.flatnonzero(matching.is_left[number]).tolist(), set[int]()
    for match in matching.matches:
        pieces, cover = match.pairing[number], match.overlay.new if number else match.overlay.old
        if match.is_moved:
            whole += pieces.tolist()
        elif len(cover.spots.listed) and id(cover) not in seen:
            seen.add(id(cover))
            listed, points, distances = cover.spots
            yield pieces[cover.slots[listed]], cover.faces[listed], points, distances
    if whole:
        skin, placed = side.skin, side.placed(np.array(whole))
        if len(whole) <= _FULLY_SAMPLED:
            places, faces = placed.listing
            listed, chosen = skin.samples_of_face.take(faces)
            owners = places[listed]
        else:
            owners, chosen = skin.first_probes(placed.bodies, max(_MOST_SAMPLES // len(whole), 1))
        yield placed.pieces[owners], skin.samples.faces[chosen], skin.samples.points[chosen], np.inf + chosen


def _far_distances(own: Side, other: Side, motion: Array, pieces: Array, faces: Array, points: Array) -> Array:
    """Gives 0 for the samples that are passed over."""
    target = other.placed(np.arange(len(other.bodies)), motion)
    slack, groups = own.skin.gaps[faces], np.zeros(len(points), dtype=int)
    owners = np.unique(pieces * len(own.skin.gaps) + faces, return_inverse=True)[1]
    distances = np.zeros(len(points))

    def measure(which: Array, reach: Array | float, most: int) -> None:
        found = target.nearest(points[which], groups[which], reach, slack[which], most, thorough=not most).distances
        distances[which] = np.where(np.isfinite(found), found, np.where(np.isfinite(reach), reach, 0))

    def look(which: Array) -> None:
        """A beam of one gives upper bounds. The wider beam is spent only where those could still be the greatest."""
        measure(which, np.inf, 1)
        which, greatest = which[np.argsort(-distances[which])], 0.0
        for start in range(0, len(which), _SECOND_LOOK):
            if distances[which[start]] <= greatest:
                break
            some = which[start : start + _SECOND_LOOK]
            measure(some, distances[some], BEAM)
            greatest = max(greatest, distances[some].max())

    look(scattered(owners, max(_FIRST_LOOK // (owners.max() + 1), 1)))
    worst = best(distances, owners)
    worst = np.flatnonzero(np.isin(owners, owners[worst[np.argsort(-distances[worst])[:_WORST_FACES]]]))
    look(worst[scattered(groups[worst], _FIRST_LOOK)])
    # The beam may overstate a distance, so the worst are measured without it until one stands.
    is_exact = np.zeros(len(points), dtype=bool)
    for _ in range(_WORST_SAMPLES):
        if is_exact[distances.argmax()]:
            break
        worst = np.argsort(-np.where(is_exact, -1, distances))[:_WORST_SAMPLES]
        measure(worst, distances[worst], 0)
        is_exact[worst] = True
    return distances * is_exact
