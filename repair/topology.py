"""Walks the faces, loops and edges of a face set as they are written."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..geometry.measuring.topology import DEFAULT_TOLERANCE
from ..geometry.ragged import Array
from ..instance import Instance
from .work import NotMendedError, Work

# So many points stand for a curved edge where only its direction or its flatness counts.
_SAMPLES = 17


class Listing(NamedTuple):
    """A face in a face set. `listed` is the face itself, or an oriented face."""

    listed: Instance
    face: Instance
    forward: bool


class Use(NamedTuple):
    """One side of a loop. That of a poly loop has no instances, and its points stand for vertices."""

    face: Instance
    bound: Instance
    listed: Instance | None
    edge: Instance | None
    start: Instance
    end: Instance
    # Whether the face runs from `start` to `end`.
    forward: bool

    @property
    def side(self) -> Hashable:
        return self.edge or (self.start, self.end)


def one(instance: Instance, attribute: str) -> Instance:
    if (found := instance.one(attribute)) is None or "_unresolved" in instance.properties:
        raise NotMendedError(f"#{instance.id} is incomplete, or of a kind that repair does not edit")
    return found


def flag(instance: Instance, attribute: str) -> bool:
    if not isinstance(value := instance.properties.get(attribute), bool):
        raise NotMendedError(f"the {attribute} of #{instance.id} is neither true nor false")
    return value


def plain_shell(shell: Instance) -> Instance:
    return shell.one("closed_shell_element") or shell.one("open_shell_element") or shell


def listings(face_set: Instance) -> list[Listing]:
    one(face_set, "cfs_faces")
    return [
        Listing(each, one(each, "face_element"), flag(each, "orientation"))
        if "oriented_face" in each.labels
        else Listing(each, each, True)
        for each in face_set.many("cfs_faces")
    ]


def uses_of(face: Instance) -> Iterator[Use]:
    if "_unresolved" in face.properties or "oriented_face" in face.labels:
        raise NotMendedError(f"#{face.id} is incomplete, or of a kind that repair does not edit")
    for bound in face.many("bounds"):
        loop, forward = one(bound, "bound"), flag(bound, "orientation")
        points = loop.many("polygon")
        for a, b in zip(points, points[1:] + points[:1], strict=True):
            start, end = (a, b) if a.id < b.id else (b, a)
            yield Use(face, bound, None, None, start, end, forward == (start is a))
        for listed in loop.many("edge_list") if points or "vertex_loop" in loop.labels else edge_list(loop):
            edge = one(listed, "edge_element")
            ends = one(edge, "edge_start"), one(edge, "edge_end")
            yield Use(face, bound, listed, edge, *ends, forward == flag(listed, "orientation"))


def edge_list(loop: Instance) -> list[Instance]:
    one(loop, "edge_list")
    return loop.many("edge_list")


def uses_by_side(faces: Iterable[Listing]) -> dict[Hashable, list[Use]]:
    """Here `forward` tells how the face set runs along the side."""
    found: dict[Hashable, list[Use]] = defaultdict(list)
    for listing in faces:
        for use in uses_of(listing.face):
            found[use.side].append(use._replace(forward=use.forward == listing.forward))
    return found


def other_uses(work: Work, face: Instance, edge: Instance | None) -> list[Use]:
    """Gives the uses of an edge by the other faces."""
    others = [each for each in work.above([edge] if edge else [], "face") if each is not face]
    return [use for other in others for use in uses_of(other) if use.edge is edge]


def free_uses(faces: Iterable[Listing]) -> list[Use]:
    """A degenerate edge, as at the apex of a cone, has nothing on its other side."""
    lone = (uses[0] for uses in uses_by_side(faces).values() if len(uses) == 1)
    return [u for u in lone if not (u.start is u.end and u.edge and u.edge.properties.get("_length", 1) < 1e-9)]


def place_of(vertex: Instance, face: Instance) -> Array:
    """(3,), in millimetres."""
    coordinates = (vertex.one("vertex_geometry") or vertex).properties.get("coordinates")
    try:
        return np.array(coordinates, dtype=float).reshape(3) * face.properties.get("_millimetres", 1.0)
    except (ValueError, TypeError):
        raise NotMendedError(f"#{vertex.id} has no usable coordinates") from None


def points_along(work: Work, uses: Sequence[Use]) -> list[Array]:
    """For each use, (k, 3) points in millimetres, in the direction in which it runs."""
    edges = [use.edge for use in uses if use.edge]
    curved = iter(sample(work, work.edge_numbers(edges)) if edges else ())
    points = (next(curved) if u.edge else np.array([place_of(u.start, u.face), place_of(u.end, u.face)]) for u in uses)
    return [own if use.forward else own[::-1] for use, own in zip(uses, points, strict=True)]


def sample(work: Work, numbers: Array) -> Array:
    """(n, k, 3): points of these edges of `work.brep`, from start to end."""
    limits = work.brep.edges.limits[numbers]
    return work.brep.edges.points(numbers, limits[:, :1] + np.diff(limits) * np.linspace(0, 1, _SAMPLES))[0]


def area_vector(points: Array) -> Array:
    """(3,): the normal of a closed polygon, as long as its area (Newell's method)."""
    arms = points - points[0]
    return np.cross(arms, np.roll(arms, -1, 0)).sum(0) / 2


def plane_through(points: Array, tolerance: float) -> Array | None:
    """Gives the (3,) normal of the plane in which (n, 3) points lie, if they do."""
    arms = points - points.mean(0)
    normal: Array = np.linalg.eigh(arms.T @ arms)[1][:, 0]
    return normal if np.abs(arms @ normal).max() <= tolerance else None


def tolerance_at(work: Work, face: Instance) -> float:
    """In millimetres: what the user allows, or else the file's uncertainty there."""
    return work.options.tolerance or face.properties.get("_tolerance") or DEFAULT_TOLERANCE


def turn_face(work: Work, face: Instance, *, normal: bool, bounds: Iterable[Instance]) -> None:
    if normal and "face_surface" in face.labels:
        work.document[face.id].flip()
    for bound in bounds:
        if "vertex_loop" not in one(bound, "bound").labels:
            work.document[work.private(face, bound)].flip()


def merge(work: Work, kept: dict[Instance, Instance]) -> None:
    """Lets all that refers to a key refer to its value, and deletes the key unless it is a point."""
    new_ids = {old.id: new.id for old, new in kept.items()}
    for user in dict.fromkeys(user for old in kept for user in work.users(old) if user not in kept):
        statement = work.document[user.id]
        statement.replace(new_ids)
        # A set, such as a layer, may have held both.
        for new in {kept[old].id for some in user.references.values() for old in some if old in kept}:
            if "loop" not in user.labels and (members := statement.members(new)):
                statement.set_members(new, list(dict.fromkeys(members)))
    for old in kept:
        if "point" not in old.labels:
            work.document.remove(old.id)
