"""Finds faces of one body that cut each other.

A probe of one face that passes through another proposes a cut. It is confirmed by a point that lies on both exact
surfaces, and well inside both faces. Faces that only touch, are tangent, or meet at their edges have no such point.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..evaluation.placements import cross, lengths
from ..measuring.bodies import Bodies
from ..measuring.faces import FINE
from ..ragged import Array, best

# So many proposals are tried for each pair of faces: the deepest.
_TRIED = 4
_NEWTON_STEPS = 4
# How far along the cut to look, in margins. A probe along an edge finds the end of the cut, which is inside no face.
_ALONG_CUT = np.array([0, 4, -4, 100, -100])


class Cuts(NamedTuple):
    """One for each pair of faces that cut each other."""

    # (n, 2): positions in the B-rep's faces.
    faces: Array
    # (n, 3): a point on both. (n,): how far one reaches through the other at least, in millimetres.
    points: Array
    depths: Array


def find_cuts(bodies: Bodies) -> Cuts:
    groups, chosen = bodies.probes_of(np.arange(bodies.count))
    own = bodies.probes.faces[chosen]
    found = bodies.piercings(bodies.probes.ends[chosen], groups, bodies.noise[own], own)
    pairs = np.sort([own[found.segments], found.faces], 0)
    keys = pairs[0] * len(bodies.noise) + pairs[1]
    tried = best(found.depths, keys, _TRIED)
    margins = (bodies.noise + 3 * FINE * bodies.face_sizes)[pairs[:, tried]].sum(0)
    points, along = _settle(bodies, pairs[:, tried], found.points[tried])
    points = (points[:, None] + along[:, None] * (margins[:, None] * _ALONG_CUT)[..., None]).reshape(-1, 3)
    tried, margins = tried.repeat(len(_ALONG_CUT)), margins.repeat(len(_ALONG_CUT))
    points, along = _settle(bodies, pairs[:, tried], points)
    confirmed = np.isfinite(lengths(points))
    for faces in pairs[:, tried]:
        across = cross(bodies.heights(faces, points, roughly=False)[3], along)
        for step in (along, -along, across, -across):
            which = np.flatnonzero(confirmed)
            moved = points[which] + step[which] * margins[which, None]
            _, at, feet, _ = bodies.heights(faces[which], moved, roughly=False)
            confirmed[which] = (lengths(moved - feet) < margins[which] / 2) & bodies.faces.holds(faces[which], at)
    tried, points = tried[confirmed], points[confirmed]
    deepest = best(found.depths[tried], keys[tried])
    return Cuts(bodies.faces.faces[pairs[:, tried[deepest]].T], points[deepest], found.depths[tried[deepest]])


def _settle(bodies: Bodies, pairs: Array, points: Array) -> tuple[Array, Array]:
    """Moves each point onto both surfaces by Newton's method. Returns it with the direction of the cut there."""
    along = points
    for _ in range(_NEWTON_STEPS):
        (first, _, _, a), (second, _, _, b) = (bodies.heights(faces, points, roughly=False) for faces in pairs)
        along = cross(a, b)
        sines = lengths(along)[:, None]
        points = points - (first[:, None] * cross(b, along) + second[:, None] * cross(along, a)) / sines**2
        along /= sines
    return points, along
