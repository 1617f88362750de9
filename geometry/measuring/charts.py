"""Lays the loops of each face out in a plane, so that one method serves whatever the surface.

Most charts are the parameters (u, v), scaled to a unit square. Where loops may go round a closed surface, the chart is
polar: the parameter that goes round is the angle, and the other the distance from the centre. The two circles at
the ends of a cylinder then become a ring.
"""

from __future__ import annotations

import numpy as np

from ..evaluation.placements import lengths
from ..evaluation.shape import LOOSE_ROUNDING, TINY
from ..ragged import Array, Ragged, anywhere, best, expand, finite, maxima, minima, sums
from .brep import Brep
from .loops import AT_POLE, Loops
from .quadrature import interpolate


class Charts:
    """For each face of `loops`. It moves whole loops by periods, and notes a failure where they enclose nothing."""

    def __init__(self, brep: Brep, loops: Loops) -> None:
        self._loops, shapes, count = loops, brep.surfaces.shapes, len(loops.faces)
        each, faces = np.arange(count), loops.loop_faces
        self.periods = periods = shapes.periods[loops.surfaces]
        winds = sums(np.abs(loops.windings), faces, count)
        loops.failures.record(winds.min(1) > 0, "its loops go round its surface in both directions")
        # (faces,): the parameter that may go round, and the other, along which areas are integrated.
        joints = np.stack([lists.counts[loops.surfaces] for lists in shapes.joints], 1)
        self.around = np.where(periods.any(1), (winds[:, 1] > 0) | (periods[:, 0] == 0), joints[:, 1] > joints[:, 0])
        self.around = self.around.astype(int)
        self.across = 1 - self.around
        is_ring = periods.min(1) > 0
        poles = np.where(periods[each, self.around, None] > 0, shapes.poles[loops.surfaces, self.across], np.nan)
        # (faces,): whether the surface has no border, like a sphere or a torus.
        self.is_closed = is_ring | (poles[:, 0] < poles[:, 1])
        # (loops,): whether it separates the face from something else. One made only of seams does not.
        self.is_bound = (loops.perimeters > 0) & anywhere(loops.path_loops >= 0, loops.path_loops, len(faces))
        is_flattened = ~self.is_closed & ~anywhere(self.is_bound, faces, count)
        self.is_bound |= is_flattened[faces] & (np.bincount(loops.path_loops, minlength=len(faces)) > 0)
        self.bound_counts = np.bincount(faces[self.is_bound], minlength=count)
        self.paths_of_loop = Ragged.grouping(loops.path_loops, len(faces))
        # (loops,): 1 if it goes round the surface with lower values of `across` on its left, -1 if on its right.
        self.turns = loops.windings[np.arange(len(faces)), self.around[faces]] * (2 * self.around[faces] - 1)
        self.turns *= self.is_bound
        # (loops,): 1 if the face should be on its left in (u, v), and -1 if on its right.
        self.senses = brep.topology.loop_senses[loops.loops] * brep.surfaces.senses[loops.faces[faces]]
        if is_ring.any():
            self._align(is_ring)
        low, high = self._ranges(faces, count)
        # (faces, 2): where the parameters of the bounds start, and how far they reach.
        self.low, self.extents = finite(low), np.maximum(finite(high - low, 1), TINY)
        self._choose_centres(poles)
        self.is_polar = (periods[each, self.around] > 0) & (
            (winds.sum(1) > 0)
            | (self.bound_counts > 1)
            | (self.extents[each, self.around] > (1 + LOOSE_ROUNDING) * periods[each, self.around])
        )
        loops.failures.record((self.bound_counts == 0) & ~self.is_closed, "its loops enclose nothing")

    def _ranges(self, owners: Array, count: int) -> tuple[Array, Array]:
        """(count, 2): the least and the greatest parameters of the bounds, with each loop given to its owner."""
        loops = self._loops
        kept = self.is_bound[loops.path_loops]
        paths, owners = loops.paths[kept], owners[loops.path_loops[kept]]
        return minima(paths.min(1), owners, count), maxima(paths.max(1), owners, count)

    def _align(self, is_ring: Array) -> None:
        """On a torus, moves all loops into the period of `across` that starts at a lower border of the face."""
        loops, faces = self._loops, self._loops.loop_faces
        each, axes = np.arange(len(faces)), self.across[faces]
        low, high = (values[each, axes] for values in self._ranges(each, len(faces)))
        periods, middles = self.periods[faces, axes], (low + high) / 2
        own = np.flatnonzero(is_ring[faces] & self.is_bound)
        is_floor = self.turns * self.senses < 0
        firsts = own[best((2 * is_floor + (high - low) / periods)[own], faces[own])]
        starts = np.zeros(len(is_ring))
        starts[faces[firsts]] = np.where(is_floor, middles + LOOSE_ROUNDING**2 * periods, low)[firsts]
        shifts = np.zeros((len(faces), 2))
        shifts[own, axes[own]] = (np.floor((middles - starts[faces]) / periods) * periods)[own]
        shifts[firsts] = 0
        loops.paths -= shifts[loops.path_loops, None]

    def _choose_centres(self, poles: Array) -> None:
        """Decides which side of the face lies towards the centre of a polar chart: a pole, if there is one."""
        loops, count = self._loops, len(poles)
        each, faces, segments = np.arange(count), loops.segment_faces, loops.segments
        low, extents = self.low[each, self.across], self.extents[each, self.across]
        middles = low + extents / 2
        # A pole that only the loops reveal, as where a line that crosses the axis is revolved.
        speeds = segments.speeds[np.arange(len(faces)), :, self.around[faces]]
        segment, node = np.nonzero(speeds < AT_POLE * maxima(speeds.max(1), faces, count)[faces, None])
        touched = np.full(count, np.nan)
        touched[faces[segment]] = segments.at[segment, node, self.across[faces[segment]]]
        poles = np.where(
            np.isnan(np.fmin(poles[:, :1], poles[:, 1:])) & ~self.is_closed[:, None], touched[:, None], poles
        )
        has_low, has_high = poles[:, 0] <= middles, poles[:, 1] >= middles
        at_low, at_high = (np.abs(poles - np.stack([low, low + extents], 1)) <= AT_POLE * extents[:, None]).T
        # (faces,): 1 if `across` grows away from the centre, else -1.
        self.outwards = np.where(has_high & (~has_low | (at_high & ~at_low)), -1, 1)
        self._inner = np.where(self.outwards > 0, low, low + extents)
        # (faces,): whether an odd number of loops go round, so that the face must hold a pole.
        self.is_capped = sums(np.abs(self.turns), loops.loop_faces, count) % 2 == 1
        # (faces,): the value of `across` from which areas are integrated.
        self.bases = np.where(self.is_capped, poles[each, (self.outwards < 0).astype(int)], self._inner)
        self.is_capped &= has_low | has_high
        is_wound = anywhere(np.abs(self.turns) > 1, loops.loop_faces, count)
        self.bases = np.where(is_wound, self._inner, self.bases)
        # (faces,): the stretch of `across` that a polar chart draws 1 wide. A level loop has only rounding for extent.
        self._radial = np.fmax(extents, LOOSE_ROUNDING * np.abs(self._inner - self.bases))
        loops.failures.record((self.bound_counts > 0) & np.isnan(self.bases), "its loops enclose nothing")
        # (faces,): whether a seam shows which side of its loops is the face, even on a closed surface.
        loop_low, loop_high = self._ranges(np.arange(len(loops.loops)), len(loops.loops))
        periods = self.periods[loops.loop_faces]
        is_cut = ((periods > 0) & (loop_high - loop_low > (1 - LOOSE_ROUNDING) * periods)).any(1)
        is_cut &= anywhere(loops.is_seam & loops.is_traced, loops.use_loops, len(loops.loops))
        self.has_seam = anywhere(is_cut, loops.loop_faces, count) & ~(at_low & at_high)

    def to_plane(self, faces: Array, at: Array) -> Array:
        """(n, 2) parameters to (n, 2) points of each face's chart."""
        points = (at - self.low[faces]) / self.extents[faces]
        if len(own := np.flatnonzero(self.is_polar[faces])):
            faces = faces[own]
            around, across = self.around[faces], self.across[faces]
            angles = 2 * np.pi * at[own, around] / self.periods[faces, around]
            radii = 1 + self.outwards[faces] * (at[own, across] - self._inner[faces]) / self._radial[faces]
            # All that is nearer to the centre than the loops, or farther out, is alike.
            points[own] = radii.clip(0.5, 3)[:, None] * np.stack([np.cos(angles), np.sin(angles)], 1)
        return points

    def from_plane(self, face: int, points: Array) -> Array:
        if not self.is_polar[face]:
            return self.low[face] + points * self.extents[face]
        at, around, across = np.empty_like(points), self.around[face], self.across[face]
        at[:, around] = np.arctan2(points[:, 1], points[:, 0]) / (2 * np.pi) * self.periods[face, around]
        at[:, across] = self._inner[face] + self.outwards[face] * (lengths(points) - 1) * self._radial[face]
        return at

    def locate(self, faces: Array, at: Array) -> Array:
        """As `to_plane`, for parameters that may be whole periods away from the loops."""
        periods, starts = self.periods[faces], self.low[faces] - (self.periods[faces] - self.extents[faces]).clip(0) / 2
        return self.to_plane(faces, np.where(periods > 0, starts + (at - starts) % periods, at))

    def polygons(self, loops: Array, sag: float) -> Ragged:
        """The (m, 2) corners of a polygon for each loop, which stays within `sag` times the loop's size of it."""
        owners, chosen = self.paths_of_loop.take(loops)
        paths, faces = self._loops.paths[chosen], self._loops.loop_faces[loops[owners]]
        nodes = self.to_plane(faces.repeat(5), paths.reshape(-1, 2)).reshape(-1, 5, 2)
        sizes = lengths(maxima(nodes.max(1), owners, len(loops)) - minima(nodes.min(1), owners, len(loops)))
        chords, arms = nodes[:, -1:] - nodes[:, :1], nodes - nodes[:, :1]
        strays = np.abs(arms[..., 0] * chords[..., 1] - arms[..., 1] * chords[..., 0]) / (lengths(chords) + TINY)
        # The sag of a chord falls with the square of its length. A polygon needs three corners.
        counts = np.ceil(np.sqrt(finite(strays.max(1) / (sag * sizes[owners]))))
        counts = np.maximum(
            counts, np.where(sums(~self._loops.is_bridge[chosen], owners, len(loops)) < 3, 3, 1)[owners]
        ).astype(int)
        # The bridge over a small gap would only make the polygon cross itself.
        counts[self._loops.is_bridge[chosen] & (lengths(chords[:, 0]) < sag * sizes[owners])] = 0
        segments, ranks = expand(counts)
        corners = self.to_plane(faces[segments], interpolate(paths[segments], ranks / counts[segments]))
        return Ragged(np.bincount(owners[segments], minlength=len(loops)), corners)
