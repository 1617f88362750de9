"""Meshes whatever some instances hold: faces, edges, curves, bounded surfaces and tessellated items."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..batches.tessellation import Tessellation
from ..budget import Budget
from ..evaluation.shape import DEEPEST
from ..measuring.bounded_surfaces import ENDLESS, NO_BOUNDS, SurfaceFaces
from ..measuring.brep import Brep
from ..measuring.topology import Context, Topology
from ..ragged import Array, position
from ..table import InstanceTable, members
from ..wireframe import curve_points
from .faces import FaceMeshes
from .mesh import Mesh, MeshParts, area_vectors
from .tessellated import add_tessellated
from .tolerance import Tolerance

# The references that lead from a representation down to what is drawn. Mapped items have other coordinates.
_HOLDING = """items outer voids sbsm_boundary fbsm_faces open_shell_element closed_shell_element cfs_faces face_element
elements ebwm_boundary ces_edges sbwm_boundary wire_shell_extent bound path_element edge_list edge_element""".split()  # noqa: SIM905
_WRAPPERS = ("oriented_face", "oriented_open_shell", "oriented_closed_shell", "oriented_edge")
# Meshing may take this many times the work of measuring.
_BUDGET_FACTOR = 2


def mesh(table: InstanceTable, contexts: Sequence[Sequence[Context]], roots: Array, tolerance: Tolerance) -> list[Mesh]:
    """One for each row of `roots`, in millimetres. A face that several of them hold is meshed once."""
    with np.errstate(all="ignore"):
        brep = Brep(table, contexts, Budget(table.sizes, _BUDGET_FACTOR))
        owners, rows, senses = contents(table, roots)
        meshes = _face_meshes(brep, rows, tolerance)
        if len(turned := _turned_voids(brep.topology, meshes)):
            owners, rows, senses = contents(table, roots, turned)
        results = [MeshParts() for _ in roots]
        _add_topology([results[owner] for owner in owners], brep, meshes, rows, senses)
        if (is_bounded := table.has(rows, "surface") & ~table.has(rows, *ENDLESS)).any():
            _add_surfaces([results[owner] for owner in owners[is_bounded]], brep, rows[is_bounded], tolerance)

        units, source = brep.topology.units_of(rows), Tessellation(table)
        curves = table.instances(rows[table.has(rows, "curve")])
        for index in np.flatnonzero(table.has(rows, "tessellated_item", "curve", *ENDLESS, "solid_model")).tolist():
            row, parts, scale = int(rows[index]), results[int(owners[index])], float(units.millimetres[index])
            if table.has(rows[index : index + 1], "tessellated_item")[0]:
                add_tessellated(parts, table, source, row, scale)
            elif row not in curves:
                is_solid = table.has(rows[index : index + 1], "solid_model")[0]
                parts.unmeshed[int(table.ids[row])] = "it is not described by faces" if is_solid else NO_BOUNDS
            elif points := curve_points(curves[row], float(units.radians[index])):
                parts.lines.append((int(table.ids[row]), scale * np.array(points)))
    return [parts.joined() for parts in results]


def contents(table: InstanceTable, roots: Array, turned_voids: Array | None = None) -> tuple[Array, Array, Array]:
    """Finds what the roots come down to: the position of the root, the row, and -1 where it is turned over.

    Wrappers turn what they hold, and so does a solid that has a void in one of the rows of `turned_voids`.
    """
    found: list[Array] = []
    current = np.column_stack([np.arange(len(roots)), roots, np.ones(len(roots), dtype=int)])
    for _ in range(DEEPEST):
        current = np.unique(current[current[:, 1] >= 0], axis=0)
        rows = current[:, 1]
        is_wrapper = table.has(rows, *_WRAPPERS)
        is_end = table.has(rows, "face", "edge", "tessellated_item", "curve", "surface", "point") & ~is_wrapper
        is_end |= table.has(rows, "solid_model") & ~table.has(rows, "manifold_solid_brep")
        found.append(current[is_end])
        current[is_wrapper & (table.flag(rows, "orientation") < 0), 2] *= -1
        if not len(current := current[~is_end]):
            break
        held = [members(table.many(current[:, 1], attribute)) for attribute in _HOLDING]
        holders, rows = map(np.concatenate, zip(*held, strict=True))
        is_turned = np.isin(rows, () if turned_voids is None else turned_voids)
        is_turned &= table.refers(current[holders, 1], "voids")
        current = current[holders]
        current[:, 1] = rows
        current[is_turned, 2] *= -1
    owners, rows, senses = np.unique(np.concatenate(found), axis=0).T
    return owners, rows, senses


def _positions(topology: Topology, rows: Array) -> tuple[Array, Array]:
    """Gives the position of each row among the faces and among the edges, or -1."""
    return position(topology.faces, rows), position(topology.edges[topology.edges >= 0], rows)


def _face_meshes(brep: Brep, rows: Array, tolerance: Tolerance) -> FaceMeshes:
    faces, edges = _positions(brep.topology, rows)
    return FaceMeshes(brep, np.unique(faces[faces >= 0]), edges[edges >= 0], tolerance)


def _turned_voids(topology: Topology, meshes: FaceMeshes) -> Array:
    """Finds the rows of the voids that would add to their solid's volume. Measuring takes every void for empty."""

    def volume(shell: int) -> float:
        face_set = int(topology.shell_sets[shell])
        listings = range(*np.searchsorted(topology.listed_sets, [face_set, face_set + 1]).tolist())
        patches = [(meshes.patches.get(int(topology.listed_faces[i])), topology.listed_senses[i]) for i in listings]
        triangles = [patch.points[patch.triangles[:, ::sense]] for patch, sense in patches if patch]
        corners = np.concatenate([np.empty((0, 3, 3)), *triangles])
        middle = corners[:, 0].sum(0) / max(len(corners), 1)
        return int(topology.shell_senses[shell]) * float(((corners[:, 0] - middle) * area_vectors(corners)).sum())

    # The topology lists the outer shell of each solid, and then the voids in this order.
    solids, voids = members(topology.table.many(topology.solids, "voids"))
    outer = {solid: volume(solid) for solid in set(solids.tolist())}
    signs = [outer[solid] * volume(shell) for shell, solid in enumerate(solids.tolist(), len(topology.solids))]
    return voids[np.array(signs) > 0]


def _add_surfaces(targets: list[MeshParts], brep: Brep, rows: Array, tolerance: Tolerance) -> None:
    distinct, numbers = np.unique(rows, return_inverse=True)
    made = SurfaceFaces(brep.table, distinct, brep.topology.units_of(distinct), brep.budget)
    faces = np.append(made.brep.topology.faces, -1)[made.faces[numbers]]
    _add_topology(targets, made.brep, _face_meshes(made.brep, faces, tolerance), faces, np.ones_like(faces))
    for index in np.flatnonzero(faces < 0).tolist():
        targets[index].unmeshed[int(brep.table.ids[rows[index]])] = made.failures.reason(int(numbers[index]))


def _add_topology(targets: list[MeshParts], brep: Brep, meshes: FaceMeshes, rows: Array, senses: Array) -> None:
    """Adds each row that is a face or an edge to the target beside it."""
    topology, ids = brep.topology, brep.table.ids
    faces, edges = _positions(topology, rows)
    drawn: dict[MeshParts, set[int]] = {parts: set() for parts in targets}
    for parts, id_, sense, face, edge in zip(
        targets, *(each.tolist() for each in (ids[rows], senses, faces, edges)), strict=True
    ):
        if edge >= 0:
            drawn[parts].add(edge)
        elif face >= 0:
            drawn[parts].update(topology.use_edges[topology.uses_of_face[face]].tolist())
            if patch := meshes.patches.get(face):
                parts.patches.append((id_, patch if sense > 0 else patch.turned()))
            else:
                parts.unmeshed[id_] = meshes.unmeshed[face]
    edge_ids: list[int] = ids[topology.edges].tolist()
    for parts, own in drawn.items():
        parts.lines += [(edge_ids[edge], line) for edge in sorted(own) if len(line := meshes.polylines[edge])]
