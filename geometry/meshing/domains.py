"""The part of its surface's parameters (u, v) that each face covers, and where its edges run there."""

from __future__ import annotations

import numpy as np

from ..measuring.brep import Brep
from ..measuring.edges import NOISE
from ..measuring.faces import Faces
from ..measuring.loops import laps
from ..measuring.quadrature import interpolate
from ..ragged import Array, Ragged, anywhere, maxima, minima

# As a share of a parameter's range. A vertex that is farther from the end of its curve is at a pole.
_FARTHEST_VERTEX = 0.02


class Domains:
    """What meshing needs to keep of some measured faces, which are numbered from 0 here.

    A face that goes round its surface is polar: it is laid out as a ring, and so needs no seam. Where its loops leave
    a side of that ring open, the face runs on to a pole, or on a torus round to its other side.
    """

    def __init__(self, faces: Faces) -> None:
        loops, charts, shapes = faces.loops, faces.charts, faces.brep.surfaces.shapes
        count, each = len(faces.faces), np.arange(len(faces.faces))
        self.faces, self.surfaces, self.failures = faces.faces, loops.surfaces, faces.failures
        # (faces,): the parameter that may go round.
        self.around, across = charts.around, charts.across
        is_wound = anywhere(charts.turns != 0, loops.loop_faces, count)
        periods = charts.periods[each, self.around]
        self.is_polar = (periods > 0) & (is_wound | faces.is_outside | (charts.bound_counts > 1))
        # (loops,): how often each goes round.
        self.laps = loops.windings[np.arange(len(loops.loops)), self.around[loops.loop_faces]]
        self._keep_paths(faces)

        widths = charts.periods[each, across]
        if (is_far_band := faces.is_outside & is_wound & (widths > 0)).any():
            self._move_lower_loops(is_far_band, charts.low + charts.extents / 2, widths)
        owners = self.use_faces[self._path_uses]
        # (faces, 2, 2): the least and the greatest value of each parameter.
        self.box = np.stack([minima(self._paths.min(1), owners, count), maxima(self._paths.max(1), owners, count)], 2)
        whole = shapes.box[loops.surfaces]
        self.box = np.where(np.isfinite(self.box), self.box, whole)
        own = np.flatnonzero(self.is_polar)
        self.box[own, self.around[own]] = whole[own, self.around[own]]

        # (faces,): whether the two sides of the ring are one line of the surface.
        self.is_tube = faces.is_outside & ~is_wound & (widths > 0)
        own = np.flatnonzero(self.is_tube)
        spare = widths[own] - np.diff(self.box[own, across[own]])[:, 0]
        self.failures.record(own[(spare <= 0) & (charts.bound_counts[own] > 0)], "its holes go all round its surface")
        self.box[own, across[own]] += spare[:, None] / 2 * [-1, 1]

        is_inner = np.column_stack([charts.outwards > 0, charts.outwards < 0])
        has_inner = charts.is_capped ^ faces.is_outside
        # (faces, 2): whether the face runs on to a pole at the low and at the high side of the ring.
        self.has_pole = np.zeros((count, 2), dtype=bool)
        self.has_pole[:] = faces.is_outside[:, None]
        self.has_pole[is_inner] = has_inner
        self.has_pole[widths > 0] = False
        poles = np.where(
            is_inner & charts.is_capped[:, None], charts.bases[:, None], shapes.poles[self.surfaces, across]
        )
        self.box[each, across] = np.where(self.has_pole, poles, self.box[each, across])
        self.failures.record(np.flatnonzero(~(np.diff(self.box) > 0).all((1, 2))), "its loops enclose nothing")

    def _keep_paths(self, faces: Faces) -> None:
        loops, topology = faces.loops, faces.brep.topology
        is_kept = faces.charts.is_bound & ~self.failures.failed[loops.loop_faces]
        chosen = is_kept[loops.use_loops[loops.segments.uses]]
        self._paths = loops.paths[~loops.is_bridge & is_kept[loops.path_loops]]
        uses, self._path_uses = np.unique(loops.segments.uses[chosen], return_inverse=True)
        # (uses,): of the edges that bound a face, in the order of each loop.
        self.use_loops, self.use_faces, self.use_edges = (
            loops.use_loops[uses],
            loops.use_faces[uses],
            loops.use_edges[uses],
        )
        self.is_forward = topology.use_senses[loops.uses[uses]] > 0
        self.uses_of_face = Ragged.grouping(self.use_faces, len(faces.faces))
        start, end = faces.brep.edges.limits[self.use_edges[self._path_uses]].T[..., None]
        shares: Array = (loops.segments.limits[chosen] - start) / (end - start)
        # (paths, 2): how far along its use each path starts and ends.
        self._progress: Array = np.abs(shares - ~self.is_forward[self._path_uses, None])
        self._starts = Ragged.of(self._path_uses, self._progress[:, 0], len(uses))
        self._to_vertices = self._steps_to_vertices(faces.brep)

    def _steps_to_vertices(self, brep: Brep) -> Array:
        """(uses, 2, 2): in (u, v), from each end of each use's curve to its vertex, if that is off the curve."""
        steps, shapes = np.zeros((len(self.use_edges), 2, 2)), brep.surfaces.shapes
        uses, ends = np.nonzero(brep.edges.gaps[self.use_edges] > NOISE)
        sides = np.where(self.is_forward[uses], ends, 1 - ends)
        at = self._paths[self._starts.starts[uses] + sides * (self._starts.counts[uses] - 1), 4 * sides]
        surfaces = self.surfaces[self.use_faces[uses]]
        found = shapes.project(surfaces, brep.edges.ends[self.use_edges[uses], ends], at).at - at
        found -= laps(found, shapes.periods[surfaces])
        steps[uses, sides] = np.where(
            np.abs(found) < _FARTHEST_VERTEX * np.diff(shapes.box[surfaces])[..., 0], found, 0
        )
        return steps

    def _move_lower_loops(self, wanted: Array, middles: Array, periods: Array) -> None:
        """For the band of a torus that lies the other way round from where its loops were placed."""
        owners = self.use_faces[self._path_uses]
        own = np.flatnonzero(wanted[owners])
        faces, loops, axes = owners[own], self.use_loops[self._path_uses[own]], 1 - self.around[owners[own]]
        lowest = minima(self._paths[own, :, axes].min(1), loops, len(self.laps))[loops]
        self._paths[own, :, axes] += ((lowest < middles[faces, axes]) * periods[faces])[:, None]

    def parameters(self, uses: Array, progress: Array) -> Array:
        """(n, 2): where on the surface each use is, that share of its way along."""
        paths = self._starts.starts[uses] + (self._starts.rank(uses, progress) - 1).clip(0)
        start, end = self._progress[paths].T
        at = interpolate(self._paths[paths], (progress - start) / (end - start))
        ends = np.flatnonzero(progress % 1 == 0)
        at[ends] += self._to_vertices[uses[ends], progress[ends].astype(int)]
        return at
