"""What exact faces and faces of triangles both offer to a comparison. Lengths are in millimetres."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..ragged import Array, sums
from .digests import digests_of_rows

# Edges whose middles and lengths agree to so many decimals join their faces, even if the file does not sew them.
_SAME_EDGE = 4
# In millimetres. Exporters draw the curve in which two surfaces meet anew, and miss them by up to about this much.
LOOSE_EDGE = 0.02


class Samples(NamedTuple):
    """n points that lie on faces."""

    faces: Array
    # (n, 3). A curve has no normal, which is NaN.
    points: Array
    normals: Array
    # Whether it lies inside its face, and not on an edge.
    is_inner: Array
    # (n, 3): in the middle of a stretch of an edge, a step across the edge that is as long as the stretch. Else 0.
    across: Array

    def of(self, which: Array) -> Samples:
        return Samples(*(each[which] for each in self))


def samples_of(faces: Array, points: Array, normals: Array, across: Array | None = None, *, inner: bool) -> Samples:
    return Samples(faces, points, normals, np.full(len(faces), inner), 0 * points if across is None else across)


def joined(parts: Iterable[Samples]) -> Samples:
    return Samples(*map(np.concatenate, zip(*parts, strict=True)))


class Outliers(NamedTuple):
    """Vertices that lie off their edges, and points of edges that lie off their faces. They belong to the shape too."""

    faces: Array
    # (n, 3), and how far off each is.
    points: Array
    gaps: Array


class Feet(NamedTuple):
    """For each of n points, the nearest point of some faces. Where none was found, the distance is infinite."""

    distances: Array
    # (n, 3)
    points: Array
    normals: Array


def no_feet(count: int) -> Feet:
    return Feet(np.full(count, np.inf), np.full((count, 3), np.nan), np.full((count, 3), np.nan))


class Spread(NamedTuple):
    """How the area of each of n things is spread in space. It stays the same when faces are split or merged."""

    areas: Array
    # (n, 3), and (n, 3, 3) about those.
    centroids: Array
    covariances: Array

    def of(self, which: Array) -> Spread:
        return Spread(*(each[which] for each in self))

    def united(self, owners: Array, count: int) -> Spread:
        areas = sums(self.areas, owners, count)
        shares = (self.areas / areas[owners])[:, None]
        centroids = sums(self.centroids * shares, owners, count)
        arms = self.centroids - centroids[owners]
        moments = (self.covariances + arms[:, :, None] * arms[:, None]).reshape(-1, 9)
        return Spread(areas, centroids, sums(moments * shares, owners, count).reshape(-1, 3, 3))

    def placed(self, matrices: Array) -> Spread:
        """`matrices` is (n, 4, 4)."""
        turns = matrices[:, :3, :3]
        return Spread(
            self.areas * scales_of(matrices) ** 2,
            moved(self.centroids, matrices),
            turns @ self.covariances @ turns.swapaxes(1, 2),
        )

    def sizes(self) -> Array:
        """(n, 4): lengths that no rigid motion changes. The first is the root of the area."""
        return np.sqrt(np.column_stack([self.areas, np.linalg.eigvalsh(self.covariances)]).clip(0))


def edge_keys(middles: Array, lengths: Array) -> Array:
    return digests_of_rows(np.column_stack([middles, lengths]).round(_SAME_EDGE))


def turned(vectors: Array, matrices: Array) -> Array:
    """Takes (..., 3) vectors and (..., 4, 4) matrices."""
    return np.einsum("...ij,...j->...i", matrices[..., :3, :3], vectors)


def moved(points: Array, matrices: Array) -> Array:
    return turned(points, matrices) + matrices[..., :3, 3]


def scales_of(matrices: Array) -> Array:
    return np.sqrt(np.einsum("...i,...i->...", matrices[..., :3, 0], matrices[..., :3, 0]))


def dots(a: Array, b: Array) -> Array:
    return np.einsum("...c,...c->...", a, b)
