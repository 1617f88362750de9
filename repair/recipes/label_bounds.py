"""Marks the one loop that encloses a face as its outer bound, and no other.

Risk: little, since importers find the outer loop themselves. On a sphere or a torus none is marked.
"""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from ...geometry.ragged import Array
from ...instance import Instance
from ...rules.results import Finding
from ..topology import points_along, uses_of
from ..work import Done, NotMendedError, Recipe, Work


def _mend(work: Work, findings: list[Finding]) -> Done:
    face = work[findings[0].instance]
    bounds = list(dict.fromkeys(face.many("bounds")))
    marked = [bound for bound in bounds if "face_outer_bound" in bound.labels]
    # Where one is marked and the rule objects, the boundary is not connected.
    has_none = len(marked) == 1 or (marked and (face.properties.keys() & {"_winding_loops", "_on_closed_surface"}))
    outer = None if has_none else _enclosing(work, face, bounds)
    for bound in bounds:
        if (bound is outer) != (bound in marked):
            names = ("face_bound", "face_outer_bound")
            work.document[work.private(face, bound)].retype(*(names if bound is outer else names[::-1]))
    return Done(f"marked only #{outer.id} as the outer bound" if outer else "marked no bound as the outer one")


def _enclosing(work: Work, face: Instance, bounds: list[Instance]) -> Instance:
    if len(bounds) == 1:
        return bounds[0]
    uses, loops = list(uses_of(face)), defaultdict[Instance, list[Array]](list)
    for use, points in zip(uses, points_along(work, uses), strict=True):
        loops[use.bound].append(points)
    sizes = {bound: float(np.linalg.norm(np.ptp(np.concatenate(some), axis=0))) for bound, some in loops.items()}
    if not sizes or "_outside_width" in face.properties or "_unmeasured" in face.properties:
        raise NotMendedError("no loop is known to enclose the others")
    return max(sizes, key=lambda bound: sizes[bound])


RECIPE = Recipe(("face-with-several-outer-bounds", "508.IP5", "509.IP5"), _mend)
