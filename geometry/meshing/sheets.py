"""One face laid out in a plane, and its constrained Delaunay triangulation there."""

from __future__ import annotations

from typing import Any

import numpy as np
import pythoncdt as cdt

from ..evaluation.attributes import Undecidable
from ..ragged import Array
from .domains import Domains
from .grids import Grids
from .outlines import Outline

# In cells: how far beyond a pole the ring of points stands that are all the pole. Loops may run along the pole itself.
_BEYOND_POLE = 0.25
# In cells: a corner this near to a pole is the pole, and a node of the grid this near to a side is left out.
_AT_POLE = 0.01
_CLEARANCE = 0.4
_ALONG_SIDE = np.linspace(0, 1, 6, endpoint=False)[:, None, None]
# A point is on a side if the way through it is longer by less than this share.
_ON_SIDE = 1e-9
# Loops of n corners may cross n * n times. Beyond so many crossings at each corner, the face is given up.
_MOST_CROSSINGS = 4
_SIDES_AT_ONCE = 256


class Sheet:
    """`cells` is (n, 2): the corners of the loops, then the rims of a ring, then points inside the face.

    Point `i` lies in space where point `twins[i]` does. `triangles` is (t, 3), anticlockwise in (u, v).
    """

    def __init__(self, domains: Domains, grids: Grids, face: int, outline: Outline) -> None:
        self._grids, self.face, self.outline = grids, face, outline
        self.cells, self.twins = outline.cells, np.arange(len(outline.cells))
        self._sides = np.column_stack([self.twins, outline.nexts])
        if domains.is_tube[face] or domains.has_pole[face].any():
            self._add_rims(domains)
        if grids.sizes[face].min() > 1:
            self._add(self._nodes())
        self.triangles = np.empty((0, 3), dtype=int)

    def triangulate(self) -> Array:
        """Returns the chords that cross others. The points where they do are added."""
        plane = self._grids.to_plane(self.face, self.cells)
        places, firsts, numbers = np.unique(plane, return_index=True, return_inverse=True)
        sides = numbers[self._sides]
        if len(places) < 3 or not np.isfinite(places).all():
            return self.outline.chords[:0]
        triangulation = _new_triangulation()
        try:
            triangulation.insert_vertices(places.view(float).reshape(-1, 2))
            sides = sides[sides[:, 0] != sides[:, 1]].astype(np.uintc)
            for start in range(0, len(sides), _SIDES_AT_ONCE):
                triangulation.insert_edges(sides[start : start + _SIDES_AT_ONCE])
                if triangulation.vertices_count() > (1 + _MOST_CROSSINGS) * len(places):
                    raise Undecidable("its loops cross too often")
            triangulation.erase_outer_triangles_and_holes()
        except RuntimeError as error:
            raise Undecidable("its loops cannot be triangulated") from error
        crossings: Array = triangulation.vertices_array().view(complex)[len(places) :]
        firsts = np.append(firsts, len(self.cells) + np.arange(len(crossings)))
        self.triangles = firsts[np.asarray(triangulation.triangles_array()["vertices"])]
        if not len(crossings):
            return self.outline.chords[:0]
        self._add(self._grids.from_plane(self.face, crossings))
        starts, ends = plane[: len(self.outline.nexts)], plane[self.outline.nexts]
        longest = (1 + _ON_SIDE) * np.abs(ends - starts)
        crossed = [np.flatnonzero(np.abs(starts - each) + np.abs(ends - each) <= longest) for each in crossings]
        return self.outline.chords[np.concatenate(crossed)]

    def inner_sides(self) -> Array:
        """(s, 2): each side between two triangles, once."""
        starts, ends = self.triangles.ravel(), self.triangles[:, [1, 2, 0]].ravel()
        keys = np.sort(np.minimum(starts, ends) * len(self.cells) + np.maximum(starts, ends))
        return np.column_stack(np.divmod(keys[1:][keys[1:] == keys[:-1]], len(self.cells)))

    def refine(self, cells: Array) -> None:
        self._add(cells)
        self.triangulate()

    def _add(self, cells: Array, twins: Array | None = None) -> Array:
        own = len(self.cells) + np.arange(len(cells))
        self.cells = np.concatenate([self.cells, cells])
        self.twins = np.append(self.twins, own if twins is None else twins)
        return own

    def _add_rims(self, domains: Domains) -> None:
        around = domains.around[self.face]
        count, width = map(int, self._grids.sizes[self.face, [around, 1 - around]])
        first = len(self.cells)
        for side in np.flatnonzero(domains.has_pole[self.face] | domains.is_tube[self.face]).tolist():
            cells = np.empty((count, 2))
            cells[:, around], cells[:, 1 - around] = np.arange(count), side * width
            if domains.is_tube[self.face]:
                twins = np.arange(first, first + count)
            else:
                touching = np.flatnonzero(np.abs(self.outline.cells[:, 1 - around] - side * width) < _AT_POLE)
                nearest = touching[np.abs(self.outline.cells[touching, 1 - around] - side * width).argsort()[:1]]
                twins = np.full(count, nearest[0] if len(nearest) else len(self.cells))
                cells[:, 1 - around] += (2 * side - 1) * _BEYOND_POLE
            own = self._add(cells, twins)
            self._sides = np.concatenate([self._sides, np.column_stack([own, np.roll(own, -1)])])

    def _nodes(self) -> Array:
        """(n, 2): the inner nodes of the grid. The triangulation drops those outside the face."""
        sizes, is_round = self._grids.sizes[self.face], self._grids.is_round[self.face]
        is_free = np.zeros(sizes + 1, dtype=bool)
        is_free[1 - is_round[0] : -1, 1 - is_round[1] : -1] = True
        samples = (self.outline.cells + _ALONG_SIDE * self.outline.steps).reshape(-1, 2)
        nearest = np.rint(samples[np.hypot(*(samples - np.rint(samples)).T) < _CLEARANCE]).astype(int)
        is_free[*np.where(is_round, nearest % sizes, nearest.clip(0, sizes)).T] = False
        return np.argwhere(is_free)


def _new_triangulation() -> Any:
    """Its types do not admit numpy's arrays before Python 3.12."""
    return cdt.Triangulation(cdt.VertexInsertionOrder.AUTO, cdt.IntersectingConstraintEdges.TRY_RESOLVE, 0)
