"""Adds the faces' integrals up to the area, volume and moments of face sets and solids."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..evaluation.placements import lengths
from ..failures import Failures
from ..ragged import Array, anywhere, best, connected_components, finite, maxima, sums
from .boxes import unite
from .brep import Brep
from .edges import NOISE
from .integrals import AREA, FIRST, FLUX, NORMAL, PAIRS, SECOND

# How far the integrals may be from those of a closed surface, as a share of the area: for a shell whose faces only
# touch, and for one whose edges all have a face on each side. The second allows for gaps.
_TOUCHING = 1e-6
_STITCHED = 0.05


class FaceValues(NamedTuple):
    """For each face of a B-rep. NaN where it was not measured."""

    failures: Failures
    # (n, COLUMNS), and (n,) as in `Faces`.
    integrals: Array
    loop_senses: Array
    # (n, 2, 3)
    boxes: Array
    # (n,): the widest gap of the face or of one of its edges.
    gaps: Array
    # (n,): how far the face reaches from its anchor.
    reaches: Array


def find_anchors(brep: Brep) -> Array:
    """(faces, 3): the point from which each face's moments are taken: the centre of the edges of its face set.

    It is near the faces, so that gaps count for little, and it moves with them. Face sets that share a face share it.
    """
    topology = brep.topology
    count, sets = len(topology.faces), len(topology.face_sets)
    groups = sets + np.arange(count)
    groups[topology.listed_faces] = topology.listed_sets
    if (groups[topology.listed_faces] != topology.listed_sets).any():
        links = np.column_stack([topology.listed_sets, sets + topology.listed_faces])
        groups = connected_components(links, sets + count)[sets:]
    lone = np.arange(count).repeat(topology.lone_vertices.counts)
    owners = groups[np.append(topology.loop_faces[topology.use_loops], lone)]
    points = np.concatenate([brep.edges.centres[topology.use_edges], brep.lone_points])
    weights = np.append(brep.edges.lengths[topology.use_edges], np.zeros(len(lone))) + NOISE
    known = np.isfinite(weights + points.sum(1))
    totals = sums(
        np.column_stack([points, np.ones(len(points))])[known] * weights[known, None], owners[known], sets + count
    )
    return finite(totals[:, :3] / totals[:, 3:])[groups]


class FaceSets:
    """For each face set. The volume and the moments are NaN unless it is closed, and signed as its faces are listed."""

    def __init__(self, brep: Brep, faces: FaceValues, anchors: Array) -> None:
        topology = brep.topology
        sets, listed, count = topology.listed_sets, topology.listed_faces, len(topology.face_sets)
        self.failures = topology.set_failures
        self.failures.inherit(sets, faces.failures, listed)
        self.boxes = unite(faces.boxes[listed], sets, count)
        self.sizes = 2 * maxima(finite(faces.reaches[listed]), sets, count, 0)
        self.shape_sizes = self._shape_sizes(brep, anchors)
        self.gaps = maxima(finite(faces.gaps[listed]), sets, count, 0)
        self.areas = np.where(self.failures.failed, np.nan, sums(faces.integrals[listed, AREA], sets, count))
        # Where a face's loops and its `same_sense` disagree, the one that closes the shell is believed.
        readings = [
            sums(faces.integrals[listed] * senses[:, None], sets, count)
            for senses in (topology.listed_senses, topology.listed_senses * faces.loop_senses[listed])
        ]
        openings = [self._opening(each) for each in readings]
        # If they disagree in every face, either closes it. The faces have their findings, and it is not inside out too.
        all_disagree = ~anywhere(faces.loop_senses[listed] > 0, sets, count)
        by_loops = np.where(all_disagree, readings[1][:, FLUX][:, ::4].sum(1) > 0, openings[1] < openings[0] / 2)
        totals = np.where(by_loops[:, None], readings[1], readings[0])
        is_stitched = self._is_stitched(brep)
        is_closed = np.minimum(*openings) < np.where(is_stitched, _STITCHED, _TOUCHING)
        widest = best(finite(faces.gaps[listed]), sets)
        widest = widest[(is_stitched & ~is_closed & (self.gaps > _TOUCHING * self.sizes))[sets[widest]]]
        self.failures.record(
            sets[widest], "the gaps of face {} are too wide", brep.table.ids[topology.faces[listed[widest]]]
        )
        self.failures.record(~is_closed, "the faces of {} do not close")
        totals[self.failures.failed] = np.nan
        self.volumes = totals[:, FLUX][:, ::4].sum(1) / 3
        offsets = totals[:, FIRST] / 4 / self.volumes[:, None]
        self.centroids = offsets.copy()
        self.centroids[sets] += anchors[listed]
        # (n, 3, 3): the integrals of x_i x_j over the volume, about the centroid.
        self.moments = np.empty((count, 3, 3))
        self.moments[:, *PAIRS] = self.moments[:, *PAIRS[::-1]] = totals[:, SECOND] / 5
        self.moments -= self.volumes[:, None, None] * offsets[:, :, None] * offsets[:, None]

    def _shape_sizes(self, brep: Brep, anchors: Array) -> Array:
        """The size of the largest representation that holds each, or else its own. No rotation changes it."""
        topology, count = brep.topology, len(self.sizes)
        centres = np.zeros((count, 3))
        centres[topology.listed_sets] = anchors[topology.listed_faces]
        holders, held = topology.holders, topology.held_sets
        weights = self.sizes[held] ** 2
        middles = (
            sums(centres[held] * weights[:, None], holders, len(held)) / sums(weights, holders, len(held))[:, None]
        )
        reaches = finite(2 * lengths(centres[held] - middles[holders]) * (weights > 0) + self.sizes[held])
        return np.maximum(self.sizes, maxima(maxima(reaches, holders, len(held))[holders], held, count))

    def _opening(self, totals: Array) -> Array:
        """How far the integrals are from those of a closed surface, as a share of the area."""
        flux = totals[:, FLUX]
        skew = flux - flux[:, ::4].mean(1, keepdims=True) * np.eye(3).ravel()
        return np.maximum(lengths(totals[:, NORMAL]), lengths(skew) / self.sizes) / self.areas

    def _is_stitched(self, brep: Brep) -> Array:
        """Whether each edge is used as often in one direction as in the other."""
        topology = brep.topology
        listings, edges, senses = topology.listed_uses()
        sets = topology.listed_sets[listings]
        _, pairs = np.unique(sets * len(topology.edges) + edges, return_inverse=True)
        is_free = (np.bincount(pairs, senses)[pairs] != 0) & (brep.edges.lengths[edges] > NOISE)
        return ~anywhere(is_free, sets, len(topology.face_sets))


class Solids:
    """For each solid. A void counts as empty whichever way its faces point."""

    def __init__(self, brep: Brep, face_sets: FaceSets) -> None:
        topology, count = brep.topology, len(brep.topology.solids)
        self.failures = Failures(brep.table.ids[topology.solids])
        self.failures.record(topology.shell_solids[topology.shell_sets < 0], "{} lacks a shell")
        kept = np.flatnonzero(topology.shell_sets >= 0)
        solids, sets, is_outer = topology.shell_solids[kept], topology.shell_sets[kept], kept < count
        self.failures.inherit(solids, face_sets.failures, sets)
        # (shells,): the volume of each shell as the solid uses it. It should be negative for a void.
        self.shell_volumes = np.full(len(topology.shell_sets), np.nan)
        self.shell_volumes[kept] = face_sets.volumes[sets] * topology.shell_senses[kept]
        signs = np.sign(face_sets.volumes[sets]) * np.where(is_outer, 1, -1)
        volumes = face_sets.volumes[sets] * signs
        totals = np.where(self.failures.failed, np.nan, sums(volumes, solids, count))
        self.volumes = totals * np.sign(self.shell_volumes[:count])
        self.areas = sums(face_sets.areas[sets], solids, count)
        self.areas[topology.shell_solids[topology.shell_sets < 0]] = np.nan
        self.centroids = sums(face_sets.centroids[sets] * volumes[:, None], solids, count) / totals[:, None]
        # By the parallel axis theorem.
        arms = face_sets.centroids[sets] - self.centroids[solids]
        moments = (
            face_sets.moments[sets] * signs[:, None, None] + volumes[:, None, None] * arms[:, :, None] * arms[:, None]
        )
        moments = sums(moments.reshape(-1, 9), solids, count).reshape(-1, 3, 3)
        known = np.isfinite(moments).all((1, 2))
        # (n, 3): the principal moments of inertia for a density of 1, least first.
        self.inertias = np.full((count, 3), np.nan)
        spreads = np.linalg.eigvalsh(moments[known])
        self.inertias[known] = spreads.sum(1, keepdims=True) - spreads[:, ::-1]
        self.boxes = unite(face_sets.boxes[sets], solids, count)
        self.sizes, self.shape_sizes, self.gaps = (
            maxima(each[sets], solids, count, 0) for each in (face_sets.sizes, face_sets.shape_sizes, face_sets.gaps)
        )
        self.tolerances, self.millimetres = np.full((2, count), np.nan)
        holders, faces = topology.faces_of_set.take(sets)
        self.tolerances[solids[holders]] = topology.face_units.tolerances[faces]
        self.millimetres[solids[holders]] = topology.face_units.millimetres[faces]
