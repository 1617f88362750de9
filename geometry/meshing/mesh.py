"""The triangles and lines that show one shape."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ..evaluation.placements import Z, cross, lengths
from ..ragged import Array, Ragged, sums


class Patch(NamedTuple):
    """The triangles of one face."""

    # (n, 3), in millimetres, and the unit normal at each.
    points: Array
    normals: Array
    # (t, 3): positions in `points`, anticlockwise when seen from the side to which the face's normal points.
    triangles: Array

    def turned(self) -> Patch:
        return Patch(self.points, -self.normals, self.triangles[:, ::-1])


@dataclass(frozen=True, slots=True, eq=False)
class Mesh:
    """Each face has its own points, for the sake of its normals. Where faces share an edge, their points are equal."""

    # As in `Patch`, one face after another.
    points: Array
    normals: Array
    triangles: Array
    # (f,): the id of each face, and how many triangles it has.
    faces: Array
    triangle_counts: Array
    # The (k, 3) points of each edge or curve, and (e,) their ids. A line that is no instance has -1.
    lines: Ragged
    edges: Array
    # Why some faces have no triangles, by id. Their edges are among the lines.
    unmeshed: dict[int, str]

    def part(self, faces: Array, lines: Array) -> Mesh:
        """Keeps the faces and the lines that these two masks mark."""
        used, corners = np.unique(self.triangles[faces.repeat(self.triangle_counts)].ravel(), return_inverse=True)
        return replace(
            self,
            points=self.points[used],
            normals=self.normals[used],
            triangles=corners.reshape(-1, 3),
            faces=self.faces[faces],
            triangle_counts=self.triangle_counts[faces],
            lines=Ragged(self.lines.counts[lines], self.lines.values[lines.repeat(self.lines.counts)]),
            edges=self.edges[lines],
        )


@dataclass(slots=True, eq=False)
class MeshParts:
    """A mesh while it is put together. Each patch and each line comes with its id."""

    patches: list[tuple[int, Patch]] = field(default_factory=list[tuple[int, Patch]])
    lines: list[tuple[int, Array]] = field(default_factory=list[tuple[int, Array]])
    unmeshed: dict[int, str] = field(default_factory=dict[int, str])

    def joined(self) -> Mesh:
        none, patches, lines = np.empty((0, 3)), [patch for _, patch in self.patches], [line for _, line in self.lines]
        starts = np.cumsum([0, *(len(patch.points) for patch in patches)])
        triangles = [patch.triangles + start for patch, start in zip(patches, starts, strict=False)]
        return Mesh(
            points=np.concatenate([none, *(patch.points for patch in patches)]),
            normals=np.concatenate([none, *(patch.normals for patch in patches)], dtype=np.float32),
            triangles=np.concatenate([none.astype(int), *triangles], dtype=np.int32),
            faces=np.array([id_ for id_, _ in self.patches], dtype=int),
            triangle_counts=np.array(list(map(len, triangles)), dtype=int),
            lines=Ragged(np.array(list(map(len, lines)), dtype=int), np.concatenate([none, *lines])),
            edges=np.array([id_ for id_, _ in self.lines], dtype=int),
            unmeshed=self.unmeshed,
        )


def area_vectors(corners: Array) -> Array:
    """(t, 3, 3) triangles to (t, 3) normals, each as long as its triangle's area."""
    return cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]) / 2


def unit(vectors: Array) -> Array:
    """(n, 3). One without a direction becomes the z axis, since a viewer needs some normal."""
    sizes = lengths(vectors)[:, None]
    return np.divide(vectors, sizes, out=np.tile(Z, (len(vectors), 1)), where=(sizes > 0) & (sizes < np.inf))


def normals_between(points: Array, triangles: Array) -> Array:
    """(n, 3): for each point, the mean normal of its triangles."""
    return unit(sums(area_vectors(points[triangles]).repeat(3, 0), triangles.ravel(), len(points)))
