"""With `--cap`, closes each flat opening of a closed shell by a new face.

Risk: what is missing may have been a dome or a pocket with the same rim. The solid then has another volume than was
meant, and nothing in the file can tell.
"""

# The types of shapely's functions leave their keyword arguments unknown.
# pyright: reportUnknownMemberType=false

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely

from ...geometry.evaluation.placements import lengths
from ...geometry.ragged import Array
from ...instance import Instance
from ...part21.values import DERIVED, Enumeration, Reference
from ...rules.results import Finding
from ...wording import counted
from ..topology import Use, area_vector, free_uses, listings, one, plane_through, points_along, tolerance_at
from ..work import Done, NotMendedError, Recipe, Work

_TRUE, _FALSE = Enumeration("t"), Enumeration("f")
# The cosine above which two normals are the same.
_SAME_WAY = 1 - 1e-9


class _Rim(NamedTuple):
    # In the order and the direction in which the new face runs along them.
    uses: list[Use]
    # (k, 3), in millimetres, and the (3,) unit normal round which they run anticlockwise.
    points: Array
    normal: Array
    area: float


def _mend(work: Work, findings: list[Finding]) -> Done:
    if not work.options.cap:
        raise NotMendedError("a face may be missing, and only --cap adds one")
    shell = work[findings[0].instance]
    faces = listings(shell)
    chains = _chains([use._replace(forward=not use.forward) for use in free_uses(faces)])
    tolerance = tolerance_at(work, faces[0].face)
    rims = sorted(filter(None, (_rim(work, chain, tolerance) for chain in chains)), key=lambda rim: -rim.area)
    caps: list[list[_Rim]] = []
    for rim in rims:
        holder = next((cap for cap in reversed(caps) if _holds(cap[0], rim, tolerance)), None)
        if holder:
            holder.append(rim)
        else:
            caps.append([rim])
    if not (caps := [cap for cap in caps if not _covers_a_face(cap[0])]):
        raise NotMendedError("it has no flat opening, or a new face would lie on one that it has")
    ids = [_add_face(work, cap, "advanced_face" in faces[0].face.labels) for cap in caps]
    work.list_beside(shell, faces[0].listed, ids)
    return Done(f"added {counted(len(ids), 'flat face')}", is_partial=sum(map(len, caps)) < len(chains))


def _chains(uses: Sequence[Use]) -> list[list[Use]]:
    leaving: dict[Instance, list[Use]] = defaultdict(list)
    for use in uses:
        leaving[use.start if use.forward else use.end].append(use)
    chains: list[list[Use]] = []
    for start in list(leaving):
        chain, vertex = list[Use](), start
        while len(leaving[vertex]) == 1:
            chain.append(use := leaving[vertex].pop())
            vertex = use.end if use.forward else use.start
        if chain and vertex is not start:
            raise NotMendedError("its free edges branch, or do not run one way round an opening")
        chains += [chain] * bool(chain)
    return chains


def _rim(work: Work, chain: list[Use], tolerance: float) -> _Rim | None:
    points = np.concatenate([each[:-1] for each in points_along(work, chain)])
    vector, normal = area_vector(points), plane_through(points, tolerance)
    # A slit between edges that nearly coincide is no opening.
    if normal is None or (area := float(lengths(vector))) <= tolerance * lengths(np.diff(points, axis=0)).sum():
        return None
    return _Rim(chain, points, normal * np.sign(normal @ vector), area)


def _holds(outer: _Rim, rim: _Rim, tolerance: float) -> bool:
    """A hole runs the other way round, in the same plane."""
    if (
        outer.normal @ rim.normal > -_SAME_WAY
        or np.abs((rim.points - outer.points[0]) @ outer.normal).max() > 2 * tolerance
    ):
        return False
    axes = np.delete(np.arange(3), np.abs(outer.normal).argmax())
    return bool(shapely.contains(shapely.polygons(outer.points[:, axes]), shapely.points(rim.points[:, axes])).any())


def _covers_a_face(rim: _Rim) -> bool:
    """Tells whether the rim is just the outline of a plane face that no other face joins."""
    faces = {use.face for use in rim.uses}
    face = faces.pop()
    return not faces and face.properties.get("_kind") == "plane" and face.properties.get("_area", 0) <= 1.05 * rim.area


def _add_face(work: Work, rims: Sequence[_Rim], is_advanced: bool) -> int:
    def add(entity: str, *values: Any) -> Reference:
        return Reference(work.document.add(entity, "", *values))

    bounds: list[Reference] = []
    for rim in rims:
        if all(use.edge for use in rim.uses):
            edges = [(Reference(use.edge.id), _TRUE if use.forward else _FALSE) for use in rim.uses if use.edge]
            loop = add("edge_loop", [add("oriented_edge", DERIVED, DERIVED, *each) for each in edges])
        else:
            loop = add("poly_loop", [Reference((use.start if use.forward else use.end).id) for use in rim.uses])
        bounds.append(add("face_bound" if bounds else "face_outer_bound", loop, _TRUE))
    normal, corner = rims[0].normal, rims[0].uses[0].start
    across = np.cross(normal, np.eye(3)[np.abs(normal).argmin()])
    axes = [add("direction", (each.round(15) + 0.0).tolist()) for each in (normal, across / lengths(across))]
    origin = Reference((one(corner, "vertex_geometry") if "vertex" in corner.labels else corner).id)
    plane = add("plane", add("axis2_placement_3d", origin, *axes))
    return add("advanced_face" if is_advanced else "face_surface", bounds, plane, _TRUE)


RECIPE = Recipe(("closed-shell-with-free-edges",), _mend)
