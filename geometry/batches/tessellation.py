"""Reads tessellated faces and surface sets: their points, and their triangles, strips and fans."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..evaluation.attributes import Undecidable
from ..evaluation.placements import Frame
from ..ragged import Array, expand
from ..table import InstanceTable
from .reading import LARGEST, frames

HOLDING_TRIANGLES = ("tessellated_face", "tessellated_surface_set")


class Triangles(NamedTuple):
    # (n, 3), in the file's unit: the whole list of coordinates, which many faces may share.
    points: Array
    # (t, 3): positions in `points`.
    corners: Array


class Tessellation:
    """Each method takes the row of an instance, and raises `Undecidable` if that cannot be used."""

    def __init__(self, table: InstanceTable) -> None:
        self._table = table
        self._points: dict[int, Array] = {}

    def points(self, row: int) -> Array:
        holder = int(self._table.one(np.array([row]), "coordinates")[0])
        if holder not in self._points:
            values, sizes = self.numbers(holder, "position_coords"), self.numbers(holder, "_position_coords_rows")
            if holder < 0 or len(values) % 3 or (sizes != 3).any() or not (np.abs(values) < LARGEST).all():
                raise self._unusable(row, "has no usable coordinates")
            self._points[holder] = values.reshape(-1, 3)
        return self._points[holder]

    def triangles(self, row: int) -> Triangles:
        if self._table.has(np.array([row]), "cubic_bezier_triangulated_face")[0]:
            raise self._unusable(row, "has curved triangles, which are not read")
        listed, sizes = self.numbers(row, "triangles"), self.numbers(row, "_triangles_rows")
        if (sizes != 3).any() or len(listed) != 3 * len(sizes):
            raise self._unusable(row, "has a triangle without three corners")
        corners = np.concatenate([listed.reshape(-1, 3), self._unrolled(row, "strips"), self._unrolled(row, "fans")])
        if not len(corners):
            raise self._unusable(row, "has no triangles")
        return Triangles(self.points(row), self.positions(row, corners))

    def positions(self, row: int, indices: Array, *, by_pnindex: bool = True) -> Array:
        """Where the points with these indices, which count from 1, stand in the instance's list of coordinates."""
        pnindex = self.numbers(row, "pnindex") if by_pnindex else np.empty(0)
        for size, table in ((len(pnindex), pnindex), (len(self.points(row)), None))[not len(pnindex) :]:
            if not ((indices >= 1) & (indices <= size) & (indices % 1 == 0)).all():
                raise self._unusable(row, "has an index outside its list")
            indices = indices if table is None else table[indices.astype(int) - 1]
        return indices.astype(int) - 1

    def lines(self, row: int) -> list[Array]:
        """The (k, 3) points of a tessellated edge, or of each line of a curve set."""
        indices = np.append(self.numbers(row, "line_strip"), self.numbers(row, "line_strips"))
        ends = self.numbers(row, "_line_strips_rows").cumsum().astype(int)
        return np.split(self.points(row)[self.positions(row, indices)], ends[:-1])

    def frame(self, row: int) -> Frame:
        """Where a repositioned item puts its points. Any other item leaves them where they are."""
        rows = np.array([row])
        if not self._table.has(rows, "repositioned_tessellated_item")[0]:
            return Frame(np.zeros(3), np.eye(3))
        origins, axes, _ = frames(self._table, self._table.one(rows, "location"))
        if not np.isfinite(origins + axes).all():
            raise self._unusable(row, "has no usable location")
        return Frame(origins[0], axes[0])

    def numbers(self, row: int, attribute: str) -> Array:
        return self._table.numbers(np.array([row]), attribute).values.astype(float)

    def _unrolled(self, row: int, kind: str) -> Array:
        """(t, 3): the triangles of the strips or of the fans. Every second one of a strip is written backwards."""
        indices, sizes = self.numbers(row, f"triangle_{kind}"), self.numbers(row, f"_triangle_{kind}_rows").astype(int)
        if (sizes < 3).any() or sizes.sum() != len(indices):
            raise self._unusable(row, f"has {kind} without three corners")
        owners, ranks = expand(sizes - 2)
        steps = [0 * ranks, ranks + 1] if kind == "fans" else [ranks + ranks % 2, ranks + 1 - ranks % 2]
        return indices[(sizes.cumsum() - sizes)[owners, None] + np.column_stack([*steps, ranks + 2])]

    def _unusable(self, row: int, reason: str) -> Undecidable:
        id_ = int(self._table.ids[row])
        return Undecidable(f"#{id_} {reason}", id_)
