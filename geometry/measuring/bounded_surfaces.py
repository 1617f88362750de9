"""Turns the surfaces that a representation holds without any topology into faces, to measure and mesh them as such."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from ...instance import Instance
from ..budget import Budget
from ..evaluation.attributes import Undecidable, flag, reference, references
from ..evaluation.builder import Builder
from ..evaluation.placements import lengths
from ..evaluation.shape import ROUNDING, extent
from ..evaluation.stretches import STRAY
from ..failures import Failures
from ..properties import Properties
from ..ragged import Array, position
from ..table import Collector, InstanceTable
from .boxes import find_boxes
from .brep import Brep
from .faces import Faces
from .integrals import AREA
from .one_by_one import OneByOne
from .topology import Context, Topology, Units

ENDLESS = ("plane", "cylindrical_surface", "conical_surface", "surface_of_linear_extrusion")
NO_BOUNDS = "it is a surface without bounds"
# The corners of a box of parameters, anticlockwise: for u and for v, 0 at the low end and 1 at the high one.
_CORNERS = np.array([[0, 0], [1, 0], [1, 1], [0, 1]])
_ALONG_SIDE = np.linspace(0, 1, 7)[:, None]


class _Side(NamedTuple):
    curve: Instance
    is_forward: bool
    # (k, 3): some points along it, from its start to its end in the loop.
    points: Array


class SurfaceFaces:
    """`brep` has a face for each surface in `rows`, at the position in `faces`. That is -1 where `failures` says why.

    The face, its loops and its edges have the id of the surface.
    """

    def __init__(self, table: InstanceTable, rows: Array, units: Units, budget: Budget) -> None:
        self.failures = Failures(table.ids[rows])
        made = dict(OneByOne(table, budget).each(np.ones(len(rows), dtype=bool), rows, units, self.failures, _face))
        copies = [_Copy() for _ in table.sizes]
        numbers = np.full(len(rows), -1)
        for index, face in made.items():
            model, *sizes = (each[index].item() for each in units)
            numbers[index] = copies[int(model)].add(face, int(table.ids[rows[index]]), tuple(sizes))
        own = InstanceTable([copy.collector for copy in copies])
        face_rows = own.rows_of(units.models, numbers)
        own.rename(np.array(list(chain.from_iterable(copy.ids for copy in copies)), dtype=int))
        self.brep = Brep(own, [[*copy.contexts, Context(None, 1, 1, 0)] for copy in copies], budget)
        self.faces = position(self.brep.topology.faces, face_rows)


def measure_bounded_surfaces(topology: Topology, budget: Budget) -> Properties:
    table = topology.table
    held = [table.many(table.select("geometric_set"), "elements"), table.many(table.select("representation"), "items")]
    rows = np.unique(np.concatenate([each.values for each in held]))
    rows = rows[table.has(rows, "surface") & ~table.has(rows, *ENDLESS)]
    areas, boxes = np.full(len(rows), np.nan), np.full((len(rows), 2, 3), np.nan)
    rare: dict[int, dict[str, Any]] = {}
    if len(rows):
        made = SurfaceFaces(table, rows, topology.units_of(rows), budget)
        brep, failures = made.brep, made.failures
        usable = np.flatnonzero(made.faces >= 0)
        surfaces = usable[np.argsort(made.faces[usable])]
        for batch in brep.batches(np.arange(len(surfaces))):
            faces = Faces(brep, batch)
            areas[surfaces[batch]], boxes[surfaces[batch]] = faces.integrals[:, AREA], find_boxes(faces)
            brep.failures.inherit(batch, faces.failures, np.arange(len(batch)))
        failures.inherit(usable, brep.failures, made.faces[usable])
        areas[failures.failed] = boxes[failures.failed] = np.nan
        reasons = {index: failures.reason(index) for index in np.flatnonzero(failures.failed).tolist()}
        rare = {index: {"_unmeasured": reason} for index, reason in reasons.items() if reason != NO_BOUNDS}
    columns = {"_area": areas, "_box": boxes.reshape(-1, 6).round(9) + 0.0, "_size": lengths(boxes[:, 1] - boxes[:, 0])}
    return Properties(table, rows, columns, rare, ["_unmeasured"])


class _Copy:
    """Holds the faces of one model and all that they rest on, numbered anew from 0."""

    def __init__(self) -> None:
        self.collector, self.contexts = Collector(), list[Context]()
        # For each number, the id by which a message names it.
        self.ids: list[int] = []
        self._numbers: dict[Instance, int] = {}
        self._holders: dict[tuple[float, ...], int] = {}

    def add(self, face: Instance, surface: int, units: tuple[float, ...]) -> int:
        """Returns the number of the face."""
        if units not in self._holders:
            self._holders[units] = self._number(_new("representation"), surface)
            self.contexts.append(Context(self._holders[units], *units))
        self.collector.add_references("items", [self._holders[units]], [self._number(face, surface)], None)
        pending = [face]
        for instance in pending:
            for name, targets in instance.references.items():
                pending += [each for each in dict.fromkeys(targets) if each not in self._numbers]
                numbers = [self._number(each, surface) for each in targets]
                sources = [self._numbers[instance]] * len(targets)
                self.collector.add_references(name, sources, numbers, range(len(targets)))
        return self._numbers[face]

    def _number(self, instance: Instance, surface: int) -> int:
        if instance not in self._numbers:
            self._numbers[instance] = number = len(self.ids)
            self.ids.append(surface if instance.id < 0 else instance.id)
            columns = {name: [value] for name, value in instance.properties.items()}
            self.collector.add_instances("", instance.labels, [number], columns)
        return self._numbers[instance]


def _new(labels: str, properties: dict[str, Any] | None = None, **referred: Sequence[Instance]) -> Instance:
    every = frozenset([*labels.split(), "geometric_representation_item"])
    return Instance(-1, every, properties or {}, {name: list(targets) for name, targets in referred.items()})


def _point(coordinates: Array) -> Instance:
    return _new("point cartesian_point", {"coordinates": coordinates.tolist()})


def _face(builder: Builder, surface: Instance) -> Instance:
    builder.surface(surface)
    loops = [_loop(sides, surface) for sides in _boundaries(builder, surface)]
    bounds = [_new("face_bound", {"orientation": True}, bound=[each]) for each in loops]
    # The basis is evaluated many at once, and its trimming is in the loops.
    same_sense = True
    while not surface.labels.isdisjoint(("curve_bounded_surface", "rectangular_trimmed_surface")):
        if "rectangular_trimmed_surface" in surface.labels:
            same_sense ^= flag(surface, "usense") != flag(surface, "vsense")
        surface = reference(surface, "basis_surface")
    return _new("face face_surface", {"same_sense": same_sense}, face_geometry=[surface], bounds=bounds)


def _boundaries(builder: Builder, surface: Instance) -> Iterator[list[_Side]]:
    if "curve_bounded_surface" not in surface.labels:
        yield from _borders(builder, surface)
        return
    if surface.properties.get("implicit_outer"):
        yield from _boundaries(builder, reference(surface, "basis_surface"))
    for boundary in references(surface, "boundaries"):
        # A degenerate_pcurve is a point, such as the tip of a cone.
        if "point" not in boundary.labels:
            yield [_segment(builder, each) for each in references(boundary, "segments")]


def _segment(builder: Builder, segment: Instance) -> _Side:
    curve, is_forward = reference(segment, "parent_curve"), flag(segment, "same_sense")
    shape = builder.curve(curve)
    if not np.isfinite(shape.box).all():
        raise Undecidable("{} has no ends", curve.id)
    points = shape.points(shape.box[:, 0] + _ALONG_SIDE * np.diff(shape.box)[:, 0])
    return _Side(curve, is_forward, points if is_forward else points[::-1])


def _borders(builder: Builder, surface: Instance) -> list[list[_Side]]:
    """Goes round the surface's own parameters, and leaves out the sides that are a seam or a pole."""
    shape, inner = builder.surface(surface), surface
    while inner := inner.one("basis_surface") or inner.one("parent_surface"):
        if "curve_bounded_surface" in inner.labels:
            raise Undecidable("{} is of a kind that cannot be evaluated", surface.id)
    if not np.isfinite(shape.box).all():
        raise Undecidable(NO_BOUNDS)
    corners, is_closed = shape.box[[0, 1], _CORNERS], shape.periods(builder.tolerance) > 0
    sides: list[_Side] = []
    for number, (start, end) in enumerate(zip(corners, np.roll(corners, -1, 0), strict=True)):
        points = shape.points(start + _ALONG_SIDE * (end - start))
        if not is_closed[1 - number % 2] and extent(points) > ROUNDING * shape.size:
            line = _new("curve polyline", points=[_point(start), _point(end)])
            curve = _new("curve pcurve", basis_surface=[surface], reference_to_curve=[_new("", items=[line])])
            sides.append(_Side(curve, True, points))
    return [[side] for side in sides] if is_closed.any() else [sides]


def _loop(sides: Sequence[_Side], surface: Instance) -> Instance:
    points = np.array([side.points for side in sides]).reshape(-1, len(_ALONG_SIDE), 3)
    if not sides or lengths(points[:, -1] - np.roll(points[:, 0], -1, 0)).max() > STRAY * extent(points.reshape(-1, 3)):
        raise Undecidable("a boundary of {} is not closed", surface.id)
    vertices = [_new("vertex vertex_point", vertex_geometry=[_point(side.points[0])]) for side in sides]
    edges = [
        _new("edge", {"same_sense": side.is_forward}, edge_start=[start], edge_end=[end], edge_geometry=[side.curve])
        for side, start, end in zip(sides, vertices, [*vertices[1:], vertices[0]], strict=True)
    ]
    return _new("loop edge_loop", edge_list=edges)
