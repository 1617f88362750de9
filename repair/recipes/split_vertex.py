"""Gives each fan of faces at a non-manifold vertex its own copy of it, at the same point.

Risk: the faces still touch there. Kernels and meshers take the file, but the pinch remains in the part.
"""

from __future__ import annotations

from ...rules.results import Finding
from ..cutting import Cut
from ..topology import listings
from ..work import Done, NotMendedError, Recipe, Work


def _face_set(work: Work, finding: Finding) -> int:
    return min(each.id for each in work.above([work[id_] for id_ in finding.related], "connected_face_set"))


def _mend(work: Work, findings: list[Finding]) -> Done:
    face_set = work[_face_set(work, findings[0])]
    if not (added := Cut(work, listings(face_set)).split_vertices({work[each.instance] for each in findings})):
        raise NotMendedError("its faces belong to several face sets")
    return Done(f"gave each fan its own vertex, which takes {added:,} more")


RECIPE = Recipe(("non-manifold-vertex",), _mend, _face_set)
