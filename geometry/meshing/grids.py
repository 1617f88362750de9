"""A grid on each face, with cells so small that the surface is nearly flat in each.

Counted in cells, the surface bends alike in both directions. So Delaunay triangles there follow it well: on a cylinder
they come out long and thin.
"""

from __future__ import annotations

import numpy as np

from ..batches.shapes import Shapes
from ..evaluation.placements import cross, lengths
from ..measuring.edges import SEGMENTS_AT_ONCE
from ..ragged import Array, Ragged, blocks, finite, sums
from .domains import Domains
from .tolerance import MOST_CELLS, Tolerance, angles, whole_chords

# Each span of a surface is looked at in so many stretches, along five lines that keep off any poles.
_STRETCHES = 3
_LINES = np.array([0.02, 0.25, 0.5, 0.75, 0.98])
# The share of the cells that is spread evenly, so that a flat stretch does not shrink to nothing.
_EVEN = 0.05
# A ring with fewer cells round it would be a poor picture of the parameters.
_FEWEST_AROUND = 12
# The natural logarithm of a ring's outer radius over its inner. More would overflow in the triangulation.
_WIDEST_RING = 60


class Grids:
    """`at` is (n, 2) parameters, `cells` the same places counted in cells, and `faces` has the face of each."""

    def __init__(self, shapes: Shapes, domains: Domains, is_flat: Array, tolerance: Tolerance) -> None:
        self._domains, count = domains, len(domains.faces)
        box = np.where(domains.failures.failed[:, None, None], [0.0, 1.0], domains.box)
        # A plane has one square cell, so that its triangles keep their shape.
        box[is_flat, :, 1] = box[is_flat, :, 0] + np.diff(box[is_flat]).max(1)
        self._shapes, self._box, self._is_curved = shapes, box, ~is_flat & ~domains.failures.failed
        probes = self._probes(tolerance)
        # (faces, 2): how many cells there are along each parameter.
        self.sizes = whole_chords(self._added(probes))
        self.sizes = np.ceil(self.sizes * np.sqrt(MOST_CELLS / self.sizes.prod(1)).clip(0, 1)[:, None]).astype(int)
        polar = np.flatnonzero(domains.is_polar)
        self.sizes[polar, domains.around[polar]] = self.sizes[polar, domains.around[polar]].clip(_FEWEST_AROUND)
        # (faces, 2): whether each parameter goes round a ring.
        self.is_round = domains.is_polar[:, None] & (domains.around[:, None] == [0, 1])
        # For each parameter, two tables side by side: its values, and how many cells lie before each.
        self._values: list[Ragged] = []
        self._cells: list[Ragged] = []
        for axis, (owners, ends, needs) in enumerate(probes):
            widths = np.diff(ends)[:, 0] / np.diff(box[owners, axis])[:, 0]
            needs = needs + widths * _EVEN * np.maximum(sums(needs, owners, count), 1)[owners]
            needs *= (self.sizes[:, axis] / sums(needs, owners, count))[owners]
            reached = np.cumsum(needs) - (np.cumsum(self.sizes[:, axis]) - self.sizes[:, axis])[owners]
            owners = np.append(np.arange(count), owners)
            self._values.append(Ragged.of(owners, np.append(box[:, axis, 0], ends[:, 1]), count))
            self._cells.append(Ragged.of(owners, np.append(np.zeros(count), reached), count))

    def cells_needed(self, tolerance: Tolerance) -> Array:
        """Gives what `sizes` would be for another tolerance, with no upper limit and not rounded."""
        return self._added(self._probes(tolerance))

    def _probes(self, tolerance: Tolerance) -> list[tuple[Array, Array, Array]]:
        return [_probe(self._shapes, self._domains.surfaces, self._box, k, self._is_curved, tolerance) for k in (0, 1)]

    def _added(self, probes: list[tuple[Array, Array, Array]]) -> Array:
        return np.stack([sums(needs, owners, len(self._box)) for owners, _, needs in probes], 1)

    def to_cells(self, faces: Array, at: Array) -> Array:
        low, high = self._box[faces].transpose(2, 0, 1)
        laps = np.floor((at - low) / (high - low)) * self.is_round[faces]
        return _look_up(self._values, self._cells, faces, at - laps * (high - low)) + laps * self.sizes[faces]

    def from_cells(self, faces: Array, cells: Array) -> Array:
        """What lies beyond a pole is at the pole."""
        sizes = self.sizes[faces]
        return _look_up(
            self._cells, self._values, faces, np.where(self.is_round[faces], cells % sizes, cells.clip(0, sizes))
        )

    def to_plane(self, face: int, cells: Array) -> Array:
        """(n,) complex. A ring is the exponential of the cells, which keeps angles, and so keeps Delaunay triangles."""
        if not self._domains.is_polar[face]:
            return cells[:, 0] + 1j * cells[:, 1]
        return np.exp(cells @ self._exponents(face))

    def from_plane(self, face: int, points: Array) -> Array:
        if not self._domains.is_polar[face]:
            return points.view(float).reshape(-1, 2)
        logarithms, exponents = np.log(points)[:, None], self._exponents(face)
        return np.real(logarithms * exponents.conj()) / np.abs(exponents) ** 2

    def _exponents(self, face: int) -> Array:
        """(2,): of one cell along each parameter. The signs keep anticlockwise what is so in (u, v)."""
        around = self._domains.around[face]
        angle = 2 * np.pi / self.sizes[face, around]
        growth = min(angle, _WIDEST_RING / self.sizes[face, 1 - around])
        return np.array([growth, 1j * angle] if around else [-1j * angle, growth])


def _probe(
    shapes: Shapes, surfaces: Array, box: Array, axis: int, is_curved: Array, tolerance: Tolerance
) -> tuple[Array, Array, Array]:
    """Cuts one parameter of each face into stretches. Returns their faces, (m, 2) ends, and the cells they need."""
    curved, others = np.flatnonzero(is_curved), np.flatnonzero(~is_curved)
    owners, spans = shapes.divide(surfaces[curved], axis, *box[curved, axis].T)
    owners = curved[owners]
    values = spans[:, :1] + np.linspace(0, 1, _STRETCHES + 1) * np.diff(spans)
    needs = np.empty((len(spans), _STRETCHES))
    for own in blocks(np.full(len(spans), _STRETCHES), SEGMENTS_AT_ONCE):
        at = np.empty((len(own), len(_LINES), _STRETCHES + 1, 2))
        across = box[owners[own], 1 - axis]
        at[..., axis], at[..., 1 - axis] = values[own, None], (across[:, :1] + _LINES * np.diff(across))[..., None]
        points, partials = shapes.evaluate(surfaces[owners[own]].repeat(at[0].size // 2), at.reshape(-1, 2))
        shape = (*at.shape[:3], 3)
        tangents, normals = partials[:, axis].reshape(shape), cross(partials[:, 0], partials[:, 1]).reshape(shape)
        # A line of the surface may be straight while the surface twists about it. At a pole the normal is only noise.
        twists = angles(normals[:, :, :-1], normals[:, :, 1:])
        turns = np.maximum(angles(tangents[:, :, :-1], tangents[:, :, 1:]), np.where(twists < np.pi / 3, twists, 0))
        needs[own] = tolerance.chords(lengths(np.diff(points.reshape(shape), axis=2)), turns).max(1)
    owners = np.append(owners.repeat(_STRETCHES), others)
    ends = np.concatenate([np.stack([values[:, :-1], values[:, 1:]], 2).reshape(-1, 2), box[others, axis]])
    order = np.argsort(owners, kind="stable")
    return owners[order], ends[order], np.append(needs, np.zeros(len(others)))[order]


def _look_up(sources: list[Ragged], targets: list[Ragged], faces: Array, values: Array) -> Array:
    """(n, 2): by linear interpolation in each face's tables, which runs on beyond their ends."""
    result = np.empty_like(values)
    for axis, (source, target) in enumerate(zip(sources, targets, strict=True)):
        rows = source.starts[faces] + (source.rank(faces, values[:, axis]) - 1).clip(0, source.counts[faces] - 2)
        shares = finite((values[:, axis] - source.values[rows]) / (source.values[rows + 1] - source.values[rows]))
        result[:, axis] = target.values[rows] + shares * (target.values[rows + 1] - target.values[rows])
    return result
