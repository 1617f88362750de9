"""Writes each piece of a face set that is not connected as a face set of its own, and that of a solid as a solid.

Risk: pieces that were meant to be sewn, but lie farther apart than the tolerance, become separate sheets.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...instance import Instance
from ...rules.results import Finding
from ..grouping import joined
from ..topology import Listing, free_uses, listings, uses_of
from ..work import Done, NotMendedError, Recipe, Work


def _mend(work: Work, findings: list[Finding]) -> Done:
    face_set = work[findings[0].instance]
    faces = listings(face_set)
    pieces = joined(faces, ([each, *_vertices(each.face)] for each in faces))
    solids = work.above([face_set], "solid_model")
    if "closed_shell" in face_set.labels and any(map(free_uses, pieces)):
        raise NotMendedError("its pieces are not closed")
    if work.users(face_set, "closed_shell_element", "open_shell_element"):
        raise NotMendedError("it is a void, or is used the other way round")
    if solids and (any(solid.many("voids") for solid in solids) or _nest(pieces)):
        raise NotMendedError("one piece may be a void in another, or a solid of its own")
    copies = [work.copy(face_set.id) for _ in pieces[1:]]
    for id_, piece in zip([face_set.id, *copies], pieces, strict=True):
        work.document[id_].set_members(faces[0].listed.id, [each.listed.id for each in piece])
    work.repeat_remarks(face_set, copies)
    for model in work.users(face_set, "sbsm_boundary", "fbsm_faces"):
        work.list_beside(model, face_set, copies)
    for solid in solids:
        others = [work.copy(solid.id) for _ in copies]
        for other, copy in zip(others, copies, strict=True):
            work.document[other].replace({face_set.id: copy})
        work.repeat_remarks(solid, others)
    return Done(f"split it into {len(pieces):,} {'solids' if solids else 'face sets'}")


def _vertices(face: Instance) -> list[Instance]:
    lone = [
        vertex for bound in face.many("bounds") for loop in bound.many("bound") for vertex in loop.many("loop_vertex")
    ]
    return lone + [vertex for use in uses_of(face) for vertex in (use.start, use.end)]


def _nest(pieces: Sequence[Sequence[Listing]]) -> bool:
    """Tells whether the box of one may lie in that of another."""
    if any("_box" not in each.face.properties for piece in pieces for each in piece):
        return True
    boxes = [np.array([each.face.properties["_box"] for each in piece]) for piece in pieces]
    low, high = np.array([each[:, :3].min(0) for each in boxes]), np.array([each[:, 3:].max(0) for each in boxes])
    return any(((low <= low[i]) & (high >= high[i])).all(1).sum() > 1 for i in range(len(pieces)))


RECIPE = Recipe(("disconnected-face-set",), _mend)
