"""Puts walls together into holes, with their counterbores, countersinks and bottoms."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ..comparing.samples import dots
from ..evaluation.placements import cross, lengths
from ..measuring.bodies import SKEW, Bodies, body_rows
from ..primitives import CONE, CYLINDER, PLANE, SPHERE, TORUS, Primitives
from ..ragged import Array, Ragged, connected_components, finite, position, sums
from .surfaces import RecognisedFaces
from .walls import SAME, Wall, are_parallel, find_walls

# As a share of the radius: how far from the axis the bottom is sought, since no ray finds an apex.
_BESIDE_AXIS = 0.07
# So many samples of a face are enough to tell that most faces are not inside a hole.
_FIRST_LOOK = 8
_BOTTOMS = {PLANE: "flat", CONE: "cone", SPHERE: "round", TORUS: "round"}
_DECIMALS = 4
# Shares of a shell's area and of its flux: the largest opening of one that is nearly closed, and a clear sign.
_OPEN, _CLEAR = 0.25, 0.1


class Hole(NamedTuple):
    # The number of the model in the table, and the id of the solid or the face set.
    model: int
    body: int
    # docs/features.md lists them.
    properties: dict[str, Any]
    # By the id of each face: its `role`, and a wall's `diameter_mm` and `cut_open`.
    faces: dict[int, dict[str, Any]]


class _Mouth(NamedTuple):
    """A countersink or a rounding."""

    face: int
    # Its least and its greatest height along the axis of the hole.
    ends: Array
    radius: float


@dataclass(slots=True)
class _Bore:
    """Walls on one axis that lead into each other, the narrowest first."""

    walls: list[Wall]
    # The other faces that lie within one of the walls.
    inner: set[int]
    mouths: list[_Mouth] = field(default_factory=list[_Mouth])


def find_holes(faces: RecognisedFaces, inside_out: Array) -> Iterator[Hole]:
    """`inside_out` holds the rows of the solids whose faces all point inwards."""
    rows = body_rows(faces.brep)
    bodies, listed = faces.faces_of_body.take(np.arange(len(rows)))
    senses, is_turned = _senses(faces)[listed], np.isin(rows, inside_out)
    loose = slice(len(faces.brep.topology.solids), None)
    is_turned[loose] = _face_inwards(faces, bodies, listed, senses, len(rows))[loose]
    sides = faces.sides[listed] * senses * np.where(is_turned, -1, 1)[bodies]
    if not (walls := list(find_walls(faces, bodies, listed, sides))):
        return
    face_sides = np.zeros(len(faces.faces))
    face_sides[listed] = sides
    bores = list(_Joiner(faces, walls, face_sides).bores())
    for bore, hits in zip(bores, _hits_along_axes(faces, bores), strict=True):
        if described := _describe(faces, bore, hits):
            row, table = rows[bore.walls[0].body], faces.brep.table
            yield Hole(int(table.models_of(np.array(row))), int(table.ids[row]), *described)


def _senses(faces: RecognisedFaces) -> Array:
    """Gives -1 for each face that its face set or its solid turns over, as a void's are."""
    topology, senses = faces.brep.topology, np.ones(len(faces.brep.topology.faces))
    of_set = np.ones(len(topology.face_sets) + 1)
    of_set[topology.shell_sets] = topology.shell_senses
    senses[topology.listed_faces] = topology.listed_senses * of_set[topology.listed_sets]
    return senses[faces.faces]


def _face_inwards(faces: RecognisedFaces, bodies: Array, listed: Array, senses: Array, count: int) -> Array:
    """Tells for each body whether it is nearly closed and clearly encloses a negative volume, by Gauss's theorem.

    Nothing says which way the faces of an open shell point, and some exporters turn them inwards.
    """
    owners, chosen = faces.samples_of_face.take(listed)
    spread = faces.exact.spread.of(listed)
    centres = spread.united(bodies, count).centroids[bodies[owners]]
    shares = (senses * spread.areas)[owners] / faces.samples_of_face.counts[listed][owners]
    areas = finite(faces.samples.normals[chosen]) * shares[:, None]
    fluxes, owners = dots(faces.samples.points[chosen] - centres, areas), bodies[owners]
    is_closed = lengths(sums(areas, owners, count)) < _OPEN * sums(spread.areas, bodies, count)
    return is_closed & (sums(fluxes, owners, count) < -_CLEAR * sums(np.abs(fluxes), owners, count))


class _Joiner:
    def __init__(self, faces: RecognisedFaces, walls: Sequence[Wall], sides: Array) -> None:
        self._faces, self._walls, self._sides = faces, walls, sides
        self._wall_of = {(wall.body, face): n for n, wall in enumerate(walls) for face in wall.faces.tolist()}
        brep, topology = faces.brep, faces.brep.topology
        owners, uses = topology.uses_of_face.take(faces.faces)
        # Where many faces share an edge, no hole goes on.
        plain = brep.uses_of_edge.counts[topology.use_edges[uses]] == 2
        pairs, others = brep.uses_of_edge.take(topology.use_edges[uses[plain]])
        owners, others = owners[plain][pairs], position(faces.faces, topology.loop_faces[topology.use_loops[others]])
        kept = (others >= 0) & (others != owners) & faces.is_usable[others]
        self._neighbours = Ragged.of(owners[kept], others[kept], len(faces.faces))

    def bores(self) -> Iterator[_Bore]:
        floods = [self._flood(wall) for wall in self._walls]
        links = [(number, other) for number, (_, met) in enumerate(floods) for other in met]
        labels = connected_components(np.array(links, dtype=int).reshape(-1, 2), len(floods))
        groups: dict[int, list[int]] = defaultdict(list)
        for number, label in enumerate(labels.tolist()):
            groups[label].append(number)
        for numbers in groups.values():
            walls = sorted((self._walls[n] for n in numbers), key=lambda w: (round(w.radii.min(), 3), -np.ptp(w.ends)))
            bore = _Bore(walls, {face for n in numbers for face in floods[n][0]})
            bore.mouths = list(self._mouths(bore))
            yield bore

    def _around(self, faces: Sequence[int] | Array) -> set[int]:
        return set(self._neighbours.take(np.array(faces, dtype=int))[1].tolist())

    def _flood(self, wall: Wall) -> tuple[set[int], set[int]]:
        """Goes from a wall over the faces that lie within it. Gives those, and the walls on its axis that it meets."""
        inner, met, seen = set[int](), set[int](), set[int](wall.faces.tolist())
        front = self._around(wall.faces) - seen
        while front:
            seen |= front
            entered: list[int] = []
            for face in front:
                if (other := self._wall_of.get((wall.body, face))) is not None:
                    met.update([other] * self._is_coaxial(wall, face))
                elif self._lies_within(wall, face):
                    entered.append(face)
            inner.update(entered)
            front = self._around(entered) - seen
        return inner, met

    def _is_coaxial(self, wall: Wall, face: int) -> bool:
        other = self._faces.primitives.of(np.array([face]))
        beside = lengths(wall.surface.cylindrical(other.origins)[1])[0]
        return bool(other.kinds[0] > PLANE and beside < SAME and are_parallel(wall.surface.axes, other.axes)[0])

    def _lies_within(self, wall: Wall, face: int) -> bool:
        # The outside of a spigot is no part of the wider bore behind it.
        if self._faces.primitives.kinds[face] == CYLINDER and self._sides[face] > 0:
            return False
        own = self._faces.samples_of_face[face]
        looks = (self._faces.samples.points[some] for some in (own[:: 1 + len(own) // _FIRST_LOOK], own))
        reach = wall.radii.max() + SAME + self._faces.exact.gaps[face]
        return all((lengths(wall.surface.cylindrical(points)[1]) < reach).all() for points in looks)

    def _mouths(self, bore: _Bore) -> Iterator[_Mouth]:
        faces, axis = self._faces, bore.walls[0].surface
        walls = np.concatenate([wall.faces for wall in bore.walls])
        seen = bore.inner.union(walls.tolist())
        front = self._around(walls) - seen
        while front:
            seen |= front
            onward: list[int] = []
            for face in sorted(front):
                kind, side = faces.primitives.kinds[face], self._sides[face]
                if (kind, side) in ((CONE, -1), (TORUS, 1)) and self._is_coaxial(bore.walls[0], face):
                    heights, spokes = axis.cylindrical(faces.samples.points[faces.samples_of_face[face]])
                    yield _Mouth(face, np.array([heights.min(), heights.max()]), float(lengths(spokes).max()))
                    onward += [other for other in self._around([face]) if self._is_same_surface(face, other)]
            front = set(onward) - seen

    def _is_same_surface(self, face: int, other: int) -> bool:
        faces = self._faces
        points = faces.samples.points[faces.samples_of_face[other][:_FIRST_LOOK]]
        is_alike = faces.primitives.kinds[face] == faces.primitives.kinds[other]
        return bool(is_alike and (np.abs(faces.primitives.of(np.array([face])).distances(points)[0]) < SAME).all())


def _hits_along_axes(faces: RecognisedFaces, bores: Sequence[_Bore]) -> Iterator[list[tuple[float, int]]]:
    """Yields for each bore where a line beside its axis meets its body: the heights, each with its face."""
    walls = [bore.walls[0] for bore in bores]
    distinct, numbers = np.unique([wall.body for wall in walls], return_inverse=True)
    owners, listed = faces.faces_of_body.take(distinct)
    bodies = Bodies(faces.brep, owners, faces.faces[listed], len(distinct))
    surfaces = Primitives(*map(np.concatenate, zip(*(wall.surface for wall in walls), strict=True)))
    aside = cross(surfaces.axes, SKEW[np.abs(surfaces.axes @ SKEW.T).argmin(1)])
    aside *= (_BESIDE_AXIS * np.array([wall.radii.min() for wall in walls]) / lengths(aside))[:, None]
    lines, heights, met = bodies.crossings(surfaces.origins + aside, surfaces.axes, numbers)
    met, by_line = position(faces.faces, bodies.faces.faces[met]), Ragged.grouping(lines, len(walls))
    for own in map(by_line.__getitem__, range(len(walls))):
        yield sorted(zip(heights[own].tolist(), met[own].tolist(), strict=True))


def _describe(
    faces: RecognisedFaces, bore: _Bore, hits: Sequence[tuple[float, int]]
) -> tuple[dict[str, Any], dict[int, dict[str, Any]]] | None:
    """Gives None for a cavity that is closed at both ends."""
    main = bore.walls[0]
    spans = np.array([wall.ends_along(main.surface) for wall in bore.walls])
    radii = np.array([wall.radii.min() for wall in bore.walls])
    middle, whole = main.ends.mean(), np.array([spans.min(), spans.max()])
    # By end, the low one first.
    below, above = [hit for hit in hits if hit[0] < middle], [hit for hit in hits if hit[0] > middle]
    nearest = max(below, default=None), min(above, default=None)
    bottoms = [
        hit if hit and (hit[1] in bore.inner or whole[0] - SAME < hit[0] < whole[1] + SAME) else None for hit in nearest
    ]
    if all(bottoms):
        return None
    mouths = [[m for m in bore.mouths if (m.ends[end] - whole[end]) * (2 * end - 1) > 1e-6] for end in (0, 1)]
    sinks = [[m for m in some if faces.primitives.kinds[m.face] == CONE] for some in mouths]
    steps = [_steps(spans * (2 * end - 1), radii, middle * (2 * end - 1)) for end in (0, 1)]
    for end, pick in enumerate((min, max)):
        whole[end] = pick([whole[end], *(mouth.ends[end] for mouth in mouths[end])])
        if (bottom := bottoms[end]) and faces.primitives.kinds[bottom[1]] == PLANE:
            whole[end] = pick(whole[end], bottom[0])
    axis = main.surface.axes[0]
    # The hole is entered where it is open, else where it is wider, else from above.
    widths = [round(max([main.radii[e], *radii[steps[e]], *(m.radius for m in sinks[e])]), 3) for e in (0, 1)]
    is_up = axis[np.abs(axis).round(6).argmax()] > 0
    entry = max((0, 1), key=lambda end: (not bottoms[end], widths[end], end == is_up))
    bottom, inwards = bottoms[1 - entry], 1 - 2 * entry
    properties = {
        "diameter_mm": 2 * radii[0],
        "depth_mm": np.ptp(whole),
        "through": not bottom,
        "position": main.surface.origins[0] + whole[entry] * axis,
        "bottom": bottom and _BOTTOMS.get(int(faces.primitives.kinds[bottom[1]]), "other"),
        "taper_degrees": np.degrees(2 * main.surface.angles[0]) or None,
        "cut_open": not main.is_closed,
    }
    for prefix, end in (("", entry), ("far_", 1 - entry)):
        if steps[end]:
            widest = steps[end][0]
            properties[f"{prefix}counterbore_diameter_mm"] = 2 * radii[widest]
            properties[f"{prefix}counterbore_depth_mm"] = abs(whole[end] - spans[widest, 1 - end])
        if sinks[end]:
            sink = max(sinks[end], key=lambda mouth: mouth.radius)
            properties[f"{prefix}countersink_diameter_mm"] = 2 * sink.radius
            properties[f"{prefix}countersink_degrees"] = np.degrees(2 * faces.primitives.angles[sink.face])
    properties = {name: _stored(value) for name, value in properties.items()}
    properties["axis"] = ((inwards * axis).round(6) + 0.0).tolist()
    roles: dict[int, dict[str, Any]] = {face: {"role": "inner"} for face in bore.inner}
    roles |= {mouth.face: {"role": "mouth"} for some in mouths for mouth in some}
    roles |= {bottom[1]: {"role": "bottom"}} if bottom and bottom[1] in bore.inner else {}
    for wall, radius in zip(bore.walls, radii, strict=True):
        role = {"role": "wall", "diameter_mm": _stored(2 * radius), "cut_open": not wall.is_closed}
        roles |= dict.fromkeys(wall.faces.tolist(), role)
    return properties, dict(zip(faces.ids(np.array(list(roles))).tolist(), roles.values(), strict=True))


def _steps(spans: Array, radii: Array, middle: float) -> list[int]:
    """Lists the counterbores above the middle of the narrowest wall, from the outermost.

    A wider wall is none if it has a narrower one outside it, as a groove has, or beside it, as a thread has.
    """
    spans = np.sort(spans, 1)
    return [
        i
        for i in np.argsort(-spans[:, 1]).tolist()
        if radii[i] > radii[0] + SAME
        and spans[i, 0] > middle
        and not ((radii < radii[i] - SAME) & (spans[:, 1] > spans[i].mean())).any()
    ]


def _stored(value: Any) -> Any:
    if value is None or isinstance(value, bool | str):
        return value
    rounded: Array = np.asarray(value, dtype=float).round(_DECIMALS)
    return (rounded + 0.0).tolist()
