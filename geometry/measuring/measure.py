"""Measures all edges, faces, face sets, solids, bounded surfaces and tessellations of a table. See docs/geometry.md."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from ...log import carrying_on
from ..budget import Budget
from ..evaluation.placements import lengths
from ..failures import UNFORESEEN, Failures
from ..properties import Properties, optional
from ..ragged import Array, finite, maxima, sums
from ..table import InstanceTable
from .bounded_surfaces import measure_bounded_surfaces
from .boxes import find_boxes
from .brep import Brep
from .edges import NOISE
from .faces import Faces, LoopFault
from .gaps import Gaps, find_gaps
from .integrals import AREA, COLUMNS, FLUX, volume_moments
from .orientation import turned_faces
from .solids import FaceSets, FaceValues, Solids, find_anchors
from .tessellations import measure_indices, measure_tessellations
from .topology import Context
from .voids import find_protrusions

_UNMEASURED = ("_unmeasured", "_cause")
_LOOP_FAULTS = [f"_{fault}_{part}" for fault in ("reversed", "crossing", "outside") for part in LoopFault._fields]
_VOIDS = ("_void_shells", "_void_volumes", "_void_distances", "_void_points")


def measure(
    table: InstanceTable, contexts: Sequence[Sequence[Context]], on_step: Callable[[float], None]
) -> list[Properties] | None:
    """Gives the properties of each kind, tessellations last, or None if the arithmetic broke down.

    `on_step` is told the share done, and may raise.
    """
    with carrying_on(*UNFORESEEN), np.errstate(all="ignore"):
        return list(_Measuring(Brep(table, contexts, Budget(table.sizes))).run(on_step))
    return None


class _Measuring:
    def __init__(self, brep: Brep) -> None:
        self._brep, self._table, self._topology = brep, brep.table, brep.topology
        count = len(brep.topology.faces)
        self._anchors = find_anchors(brep)
        self._widths = np.full(count, np.nan)
        self._gaps = Gaps(np.full(count, np.nan), np.full((count, 3), np.nan), np.full(count, -1))
        self._winding_loops, self._on_closed_surface = np.zeros(count, dtype=int), np.zeros(count, dtype=bool)
        self._faults: dict[int, dict[str, Any]] = {}
        self._faces = FaceValues(
            failures=brep.failures,
            integrals=np.full((count, COLUMNS), np.nan),
            loop_senses=np.ones(count, dtype=int),
            boxes=np.full((count, 2, 3), np.nan),
            gaps=np.full(count, np.nan),
            reaches=np.full(count, np.nan),
        )

    def run(self, on_step: Callable[[float], None]) -> Iterator[Properties]:
        brep, topology = self._brep, self._topology
        for batch in brep.batches(np.arange(len(topology.faces))):
            on_step(batch[0] / len(topology.faces))
            self._measure_faces(batch)
        face_sets = FaceSets(brep, self._faces, self._anchors)
        solids = Solids(brep, face_sets)
        sizes = maxima(face_sets.shape_sizes[topology.listed_sets], topology.listed_faces, len(topology.faces), 0)
        sizes = np.where(sizes > 0, sizes, 2 * self._faces.reaches)
        yield self._edge_properties(sizes)
        yield self._face_properties(sizes)
        columns = {
            "_area": face_sets.areas,
            "_volume": face_sets.volumes,
            "_box": _boxes(face_sets.boxes),
            "_size": face_sets.sizes,
        }
        integrals = self._faces.integrals
        volumes = integrals[:, FLUX][:, ::4].sum(1) / 3 * self._faces.loop_senses
        turned = turned_faces(topology, integrals[:, AREA], volumes)
        rare = {face_set: {"_turned_faces": ids} for face_set, ids in turned.items()}
        yield Properties(self._table, topology.face_sets, columns, rare, ["_turned_faces"])
        yield self._solid_properties(solids)
        yield measure_bounded_surfaces(topology, brep.budget)
        yield measure_indices(self._table)
        yield measure_tessellations(topology, brep.budget)

    def _measure_faces(self, batch: Array) -> None:
        brep, values, count = self._brep, self._faces, len(batch)
        faces = Faces(brep, batch, volume_moments(self._anchors[batch]))
        loops, gaps, boxes = faces.loops, find_gaps(brep, faces.loops), find_boxes(faces)
        models = self._topology.face_units.models[batch]
        faces.failures.record_lost(~np.isfinite(gaps.widths + boxes.sum((1, 2))), models, brep.budget)
        values.failures.inherit(batch, faces.failures, np.arange(count))
        for whole, part in zip(self._gaps, gaps, strict=True):
            whole[batch] = part
        measured = ~faces.failures.failed
        self._winding_loops[batch] = sums(faces.charts.turns != 0, loops.loop_faces, count)
        self._on_closed_surface[batch] = faces.charts.is_closed
        values.integrals[batch[measured]], self._widths[batch[measured]] = (
            faces.integrals[measured],
            faces.widths[measured],
        )
        values.loop_senses[batch], values.boxes[batch] = faces.loop_senses, boxes
        values.gaps[batch] = np.maximum(
            gaps.widths, maxima(brep.edges.gaps[loops.use_edges].max(1), loops.use_faces, count)
        )
        arms = lengths(loops.segments.points - self._anchors[batch[loops.segment_faces], None]).max(1)
        # A face may reach far beyond its edges, as a ball does.
        radii = np.sqrt(finite(faces.integrals[:, AREA]) / (4 * np.pi))
        values.reaches[batch] = np.maximum(maxima(arms, loops.segment_faces, count), radii)
        for name, faults in (
            ("reversed", faces.reversals),
            ("crossing", faces.crossings),
            ("outside", faces.misplacements),
        ):
            for face, (width, point, bounds) in faults.items():
                if measured[face]:
                    of_face = self._faults.setdefault(int(batch[face]), {})
                    of_face |= {f"_{name}_width": width, f"_{name}_point": point.tolist(), f"_{name}_bounds": bounds}

        for face in np.flatnonzero(faces.is_outer_reversed & measured).tolist():
            self._faults[int(batch[face])]["_outer_reversed"] = True

    def _edge_properties(self, face_sizes: Array) -> Properties:
        edges, topology, table = self._brep.edges, self._topology, self._table
        units, failed = topology.edge_units, edges.failures.failed
        gaps = np.where(failed[:, None], np.nan, _rounded(edges.gaps))
        sizes = finite(face_sizes)[topology.loop_faces[topology.use_loops]]
        sizes = maxima(sizes, topology.use_edges, len(topology.edges), 0)
        is_circle = table.has(edges.curve_rows, "circle") & ~failed
        columns = {
            "_length": np.where(failed, np.nan, _rounded(edges.lengths)),
            "_gap": gaps.max(1),
            "_vertex_gaps": optional(gaps, gaps.max(1) > 0),
            "_kind": self._kinds(edges.curve_rows),
            "_radius": optional(table.number(edges.curve_rows, "radius") * units.millimetres, is_circle),
            "_tolerance": units.tolerances,
            "_shape_size": optional(sizes, sizes > 0),
        }
        rare = _unmeasured(edges.failures)
        rare |= {edge: {"_reversed": True} for edge in np.flatnonzero(edges.reversed & ~failed).tolist()}
        return Properties(table, topology.edges, columns, rare, (*_UNMEASURED, "_reversed"))

    def _face_properties(self, sizes: Array) -> Properties:
        table, topology, units, rows = self._table, self._topology, self._topology.face_units, self._brep.surfaces.rows
        radii = np.fmin(table.number(rows, "radius"), table.number(rows, "minor_radius")) * units.millimetres
        gaps = _rounded(self._gaps.widths)
        is_named = (gaps > 0) & (self._gaps.rows >= 0)
        columns = {
            "_area": self._faces.integrals[:, AREA],
            "_width": _rounded(self._widths),
            "_gap": gaps,
            "_gap_point": optional(self._gaps.points, gaps > 0),
            "_gap_from": optional(table.ids[self._gaps.rows], is_named),
            "_gap_kind": optional(np.where(table.has(self._gaps.rows, "edge"), "edge", "vertex"), is_named),
            "_kind": self._kinds(rows),
            "_radius": radii,
            "_box": _boxes(self._faces.boxes),
            "_winding_loops": optional(self._winding_loops, self._winding_loops > 0),
            "_on_closed_surface": optional(self._on_closed_surface, self._on_closed_surface),
            "_tolerance": units.tolerances,
            "_shape_size": sizes,
            "_millimetres": units.millimetres,
        }
        return Properties(
            table,
            topology.faces,
            columns,
            _unmeasured(self._faces.failures) | self._faults,
            (*_UNMEASURED, *_LOOP_FAULTS, "_outer_reversed"),
        )

    def _solid_properties(self, solids: Solids) -> Properties:
        table, topology = self._table, self._topology
        voids: dict[int, dict[str, list[Any]]] = {}
        for void, distance, point in find_protrusions(self._brep, ~solids.failures.failed):
            solid = int(topology.shell_solids[void])
            of_solid = voids.setdefault(solid, {name: [] for name in _VOIDS})
            of_solid["_void_shells"].append(int(table.ids[topology.face_sets[topology.shell_sets[void]]]))
            of_solid["_void_volumes"].append(float(solids.shell_volumes[void]))
            of_solid["_void_distances"].append(distance)
            of_solid["_void_points"] += finite(point).tolist()
        columns = {
            "_volume": solids.volumes,
            "_area": solids.areas,
            "_centroid": solids.centroids,
            "_inertia": solids.inertias,
            "_box": _boxes(solids.boxes),
            "_gap": _rounded(solids.gaps),
            "_tolerance": solids.tolerances,
            "_size": solids.sizes,
            "_shape_size": solids.shape_sizes,
            "_millimetres": solids.millimetres,
        }
        return Properties(
            table, topology.solids, columns, _unmeasured(solids.failures) | voids, (*_UNMEASURED, *_VOIDS)
        )

    def _kinds(self, rows: Array) -> Array:
        names = [_kind(name, labels) for name, labels in self._table.entities]
        return np.array(names, dtype=object)[self._table.entity_numbers[rows]]


def _kind(entity: str, labels: frozenset[str]) -> str | None:
    """A rational B-spline is written as a complex instance, whose name would be that of seven parts."""
    rational = labels & {"rational_b_spline_curve", "rational_b_spline_surface"}
    return min(rational, default=entity or None)


def _boxes(boxes: Array) -> Array:
    return _rounded(boxes.reshape(-1, 6))


def _rounded(millimetres: Array) -> Array:
    """To `NOISE`, so that 0 is not 1e-16, and a length of just the limit is not now above it and now below."""
    return np.round(millimetres, round(-np.log10(NOISE))) + 0.0


def _unmeasured(failures: Failures) -> dict[int, dict[str, Any]]:
    return {
        index: {"_unmeasured": failures.reason(index), "_cause": int(failures.causes[index])}
        for index in np.flatnonzero(failures.failed).tolist()
    }
