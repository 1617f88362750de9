"""Measures tessellated solids and shells, and counts how their triangles meet. docs/geometry.md lists the results."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...log import carrying_on, log_caught
from ..batches.tessellation import HOLDING_TRIANGLES, Tessellation
from ..budget import EXHAUSTED, Budget
from ..evaluation.attributes import Undecidable
from ..evaluation.placements import cross, lengths
from ..properties import Properties, optional
from ..ragged import Array, connected_components, maxima, minima
from ..table import InstanceTable, members
from .topology import Topology

_FAULTS = ("free", "branching", "repeated", "pinched")
_NAMES = (
    *("_triangles", "_area", "_volume", "_centroid", "_box", "_size", "_millimetres", "_unmeasured", "_cause"),
    *(f"_{fault}_{part}" for fault in _FAULTS for part in ("count", "point", "faces")),
)
_MOST_NAMED = 1000
# Of the budget, for each triangle. Many solids may list the same large face.
_STEPS_PER_TRIANGLE = 5


def measure_tessellations(topology: Topology, budget: Budget) -> Properties:
    table = topology.table
    rows = np.append(table.select("tessellated_solid"), table.select("tessellated_shell", but=["tessellated_solid"]))
    units, tessellation = topology.units_of(rows), Tessellation(table)
    results: dict[int, dict[str, Any]] = {}
    for index, row in enumerate(rows.tolist()):
        try:
            shell = _Shell(table, tessellation, row, budget)
            results[index] = shell.measures(float(units.millimetres[index]))
        except Undecidable as failure:
            log_caught()
            results[index] = {"_unmeasured": str(failure), "_cause": failure.instance or int(table.ids[row])}
    return Properties(table, rows, {}, results, _NAMES)


class _Shell:
    """The triangles of one solid or shell, with points numbered alike where they are equal or the file joins them."""

    def __init__(self, table: InstanceTable, tessellation: Tessellation, row: int, budget: Budget) -> None:
        self._table, self._tessellation = table, tessellation
        items = table.many(np.array([row]), "items").values
        faces = np.unique(items[table.has(items, *HOLDING_TRIANGLES)])
        if (items < 0).any() or not len(faces):
            raise Undecidable("it lists an item that is missing" if (items < 0).any() else "it lists no face")
        places: list[Array] = []
        for face in faces.tolist():
            points, corners = tessellation.triangles(face)
            if not budget.allows(int(table.models_of(np.array([row]))[0]), _STEPS_PER_TRIANGLE * len(corners)):
                raise Undecidable(EXHAUSTED)
            places.append(points[corners.ravel()])
        count = sum(map(len, places))
        joins = np.concatenate(
            [np.empty((0, 2, 3)), *map(self._joins, items[table.has(items, "tessellated_connecting_edge")].tolist())]
        )
        points, numbers = np.unique(np.concatenate([*places, joins.reshape(-1, 3)]) + 0.0, axis=0, return_inverse=True)
        numbers = numbers.ravel()
        if len(joins):
            groups = connected_components(numbers[count:].reshape(-1, 2), len(points))
            numbers = np.unique(groups, return_index=True)[1][groups][numbers]
        corners = numbers[:count].reshape(-1, 3)
        # Strips turn a corner with triangles that have a point twice. Those have no sides of their own.
        is_proper = (corners != corners[:, [1, 2, 0]]).all(1)
        if not is_proper.any():
            raise Undecidable("none of its triangles has three different corners")
        self._points, self._corners = tessellation.frame(row).place(points), corners[is_proper]
        self._faces = table.ids[faces].repeat([len(each) // 3 for each in places])[is_proper]

    def _joins(self, edge: int) -> Array:
        """(n, 2, 3): the points of two faces that a connecting edge says are the same."""
        tessellation, sides = self._tessellation, list[Array]()
        for name in ("face1", "face2"):
            face = int(self._table.one(np.array([edge]), name)[0])
            indices, readings = tessellation.numbers(edge, f"line_strip_{name}"), list[Array]()
            own = tessellation.lines(edge)[0]
            # Writers differ on whether these go through the face's pnindex. The edge's own points tell.
            for by_pnindex in (True, False) if len(indices) == len(own) else ():
                with carrying_on(Undecidable):
                    readings.append(
                        tessellation.points(face)[tessellation.positions(face, indices, by_pnindex=by_pnindex)]
                    )
            if not readings:
                id_ = int(self._table.ids[edge])
                raise Undecidable(f"the indices of #{id_} do not fit its faces", id_)
            sides.append(readings[int(np.argmin([lengths(each - own).sum() for each in readings]))])
        return np.stack(sides, 1)

    def measures(self, millimetres: float) -> dict[str, Any]:
        # Side `3 * t + k` of triangle t starts at its corner k.
        starts, ends = self._corners.ravel(), self._corners[:, [1, 2, 0]].ravel()
        keys = np.minimum(starts, ends) * len(self._points) + np.maximum(starts, ends)
        _, sides, uses = np.unique(keys, return_inverse=True, return_counts=True)
        balances = np.bincount(sides, np.sign(ends - starts))
        middles = (self._points[starts] + self._points[ends]) / 2
        result = self._sizes(millimetres, is_closed=not balances.any())
        for name, wrong in (("free", uses == 1), ("branching", uses > 2), ("repeated", (uses == 2) & (balances != 0))):
            result |= self._fault(name, int(wrong.sum()), wrong[sides], middles)
        is_pinched = self._fans(sides, starts < ends) > 1
        return result | self._fault("pinched", int(is_pinched.sum()), is_pinched[starts], self._points[starts])

    def _fans(self, sides: Array, is_rising: Array) -> Array:
        """(points,): into how many groups the triangles at each point fall, if only their sides join them."""
        own = np.arange(len(sides))
        following = own + np.tile([1, 1, -2], len(self._corners))
        # Each corner is linked to one end of each of its two sides.
        ends = len(own) + 2 * sides
        links = np.concatenate(
            [np.column_stack([own, ends + ~is_rising]), np.column_stack([following, ends + is_rising])]
        )
        groups = connected_components(links, int(links.max()) + 1)[: len(own)]
        return np.bincount(self._corners.ravel()[np.unique(groups, return_index=True)[1]], minlength=len(self._points))

    def _sizes(self, millimetres: float, *, is_closed: bool) -> dict[str, Any]:
        corners = self._points[self._corners] * millimetres
        low, high = corners.min((0, 1)), corners.max((0, 1))
        a, b, c = (corners - (low + high) / 2).swapaxes(0, 1)
        result: dict[str, Any] = {
            "_triangles": len(corners),
            "_area": float(lengths(cross(b - a, c - a)).sum() / 2),
            "_box": [*low.tolist(), *high.tolist()],
            "_size": float(lengths(high - low)),
            "_millimetres": millimetres,
        }
        # Of the tetrahedra between the triangles and the middle of the box.
        volumes = np.einsum("nc,nc->n", a, cross(b, c)) / 6
        if is_closed:
            result["_volume"] = float(volumes.sum())
        if is_closed and volumes.sum():
            result["_centroid"] = ((low + high) / 2 + volumes @ (a + b + c) / (4 * volumes.sum())).tolist()
        return result

    def _fault(self, name: str, count: int, wrong: Array, places: Array) -> dict[str, Any]:
        """`wrong` and `places` have an entry for each corner. The point is in the file's unit, as a finding's is."""
        if not count:
            return {f"_{name}_count": 0}
        return {
            f"_{name}_count": count,
            f"_{name}_point": places[wrong][np.lexsort(places[wrong].T[::-1])[0]].tolist(),
            f"_{name}_faces": np.unique(self._faces.repeat(3)[wrong])[:_MOST_NAMED].tolist(),
        }


def measure_indices(table: InstanceTable) -> Properties:
    """Finds the range of the indices of each tessellated face, so that no rule has to read all its lists."""
    rows = np.union1d(*(table.select(label) for label in HOLDING_TRIANGLES))
    entries, count = table.numbers(rows, "pnindex"), len(rows)
    lists = [table.numbers(rows, name) for name in ("triangles", "triangle_strips", "triangle_fans", "ctriangles")]
    owners, corners = map(np.concatenate, zip(*map(members, lists), strict=True))
    holders, copies = np.unique(table.one(rows, "coordinates"), return_inverse=True)
    sizes = table.numbers(holders, "position_coords").counts // 3
    columns = {
        "_least_index": np.minimum(minima(corners, owners, count), minima(entries.values, members(entries)[0], count)),
        "_greatest_corner": maxima(corners, owners, count),
        "_greatest_entry": maxima(entries.values, members(entries)[0], count, 0),
        "_entries": optional(entries.counts, entries.counts > 0),
        "_listed_points": optional(sizes, sizes > 0)[copies],
    }
    return Properties(table, rows, columns, {})
