"""Samples tessellated faces and polylines, and measures how far a point is from one."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..box_tree import BoxTree
from ..evaluation.placements import cross, lengths
from ..measuring.boxes import unite
from ..meshing.mesh import area_vectors
from ..meshing.tolerance import angles
from ..ragged import Array, best, expand, finite, maxima
from .digests import digests_of_rows, mixed
from .samples import Feet, Samples, Spread, dots, edge_keys, joined, no_feet, samples_of

# In millimetres. A line counts as a ribbon this wide and a point as a square, so that each has an area.
_THIN = 1e-3
# In radians. A polyline that turns by more has a corner there, and does not stand for an arc.
_CORNER = 0.5


class TriangleFaces:
    """Each face is (t, 3, 3) triangles, or the (k, 3) points of a line. Its chords become triangles without area."""

    def __init__(self, faces: Sequence[Array]) -> None:
        triangles, count = [each if each.ndim == 3 else _chords(each) for each in faces], len(faces)
        self._owners = owners = expand(np.array(list(map(len, triangles)), dtype=int))[0]
        self._corners = corners = np.concatenate([np.empty((0, 3, 3)), *triangles])
        self._is_line = is_line = np.array([each.ndim == 2 for each in faces], dtype=bool)[owners]
        vectors, chords = area_vectors(corners), corners[:, 1] - corners[:, 0]
        self._normals = vectors / lengths(vectors)[:, None]
        centres = _centres(corners, is_line)
        arms = corners - centres[:, None]
        covariances = np.einsum("nki,nkj->nij", arms, arms) / 12
        covariances[is_line] = chords[is_line, :, None] * chords[is_line, None] / 12
        areas = np.where(is_line, _THIN * lengths(chords), lengths(vectors))
        self.spread = Spread(np.where(areas > 0, areas, _THIN**2), centres, covariances).united(owners, count)
        self._centres = centres
        # (faces,): how far the chords of a line may sag from its curve.
        turns = angles(chords, np.roll(chords, 1, 0)) * is_line * (owners == np.roll(owners, 1))
        self.gaps = maxima(np.where(turns < _CORNER, turns, 0) * lengths(chords) / 4, owners, count, 0)
        boxes = np.stack([corners.min(1), corners.max(1)], 1)
        self.boxes = unite(boxes, owners, count) + (self.gaps[:, None] * [-1, 1])[..., None]
        self._tree = BoxTree(boxes, owners, count)
        self._keys = digests_of_rows(corners.reshape(-1, 3)).reshape(-1, 3) + mixed(owners)[:, None]
        _, firsts, uses = np.unique(mixed(self._keys) + mixed(self._keys[:, [1, 2, 0]]), True, return_counts=True)
        # The sides that only one triangle of a face has: that triangle, and the (s, 2, 3) ends.
        self._outer, ranks = np.divmod(firsts[(uses == 1) & ~is_line[firsts // 3]], 3)
        self._sides = np.stack([corners[self._outer, ranks], corners[self._outer, (ranks + 1) % 3]], 1)
        self.edges = owners[self._outer], edge_keys(self._sides.mean(1), lengths(np.diff(self._sides, axis=1)[:, 0]))

    def samples(self) -> Samples:
        owners, outer, normals = self._owners, self._outer, self._normals
        across = finite(cross(normals[outer], self._sides[:, 1] - self._sides[:, 0]))
        holders, ranks = np.divmod(np.unique(self._keys, return_index=True)[1], 3)
        # Where a line ends, the other side's may go on.
        beyond = (self._corners[holders, 1] - self._corners[holders, 0]) * self._is_line[holders, None]
        return joined(
            [
                samples_of(owners, self._centres, normals, inner=True),
                samples_of(owners[outer], self._sides.mean(1), normals[outer], across, inner=False),
                samples_of(owners[holders], self._corners[holders, ranks], normals[holders], beyond, inner=False),
            ]
        )

    def feet(self, points: Array, faces: Array, reach: Array, slack: Array, most: int) -> Feet:
        """Works as `ExactFaces.feet` does."""
        result, slack = no_feet(len(points)), slack + self.gaps[faces]
        for queries, chosen in self._tree.near(points, faces, reach + slack, most):
            feet = _feet_on_triangles(points[queries], self._corners[chosen], self._normals[chosen])
            distances = (lengths(feet - points[queries]) - slack[queries] * self._is_line[chosen]).clip(0)
            nearest = best(-distances, queries)
            nearest = nearest[distances[nearest] < result.distances[queries[nearest]]]
            for whole, part in zip(result, (distances, feet, self._normals[chosen]), strict=True):
                whole[queries[nearest]] = part[nearest]
        return result


def _centres(corners: Array, is_line: Array) -> Array:
    centres: Array = corners.mean(1)
    centres[is_line] = corners[is_line, :2].mean(1)
    return centres


def _chords(line: Array) -> Array:
    line = line if len(line) > 1 else line.repeat(2, 0)
    return np.stack([line[:-1], line[1:], line[1:]], 1)


def _feet_on_triangles(points: Array, corners: Array, normals: Array) -> Array:
    """(n, 3): the foot in the plane if that is inside the triangle, or else the nearest point of its sides."""
    sides, arms = corners[:, [1, 2, 0]] - corners, points[:, None] - corners
    on_sides = corners + sides * finite(dots(arms, sides) / dots(sides, sides)).clip(0, 1)[..., None]
    nearest = on_sides[np.arange(len(points)), lengths(on_sides - points[:, None]).argmin(1)]
    is_inside = dots(cross(sides, arms), normals[:, None]).min(1) >= 0
    return np.where(is_inside[:, None], points - normals * dots(arms[:, 0], normals)[:, None], nearest)
