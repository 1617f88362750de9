"""The triangles and lines of tessellated items, as the file has them."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from ...log import log_caught
from ..batches.tessellation import HOLDING_TRIANGLES, Tessellation
from ..evaluation.attributes import Undecidable
from ..evaluation.placements import Frame
from ..evaluation.shape import DEEPEST
from ..ragged import Array
from ..table import InstanceTable
from .mesh import MeshParts, Patch, area_vectors, unit

# A few items that each hold the next twice would stand for billions of triangles. So many may be added by repeats, and
# each item that is placed again counts as the second number.
_MOST_REPEATED, _TRIANGLES_PER_ITEM = 5_000_000, 100


def add_tessellated(
    parts: MeshParts, table: InstanceTable, source: Tessellation, item: int, millimetres: float
) -> None:
    """Adds the item with all that it holds, once for each place where that is put."""
    pending = [(item, Frame(np.zeros(3), millimetres * np.eye(3)), frozenset[int]())]
    places: dict[int, set[bytes]] = defaultdict(set)
    repeated = 0
    while pending:
        row, outer, holders = pending.pop()
        if (place := outer.origin.tobytes() + outer.axes.tobytes()) in places[row] or row in holders:
            continue
        places[row].add(place)
        rows, id_, first = np.array([row]), int(table.ids[row]), len(parts.patches)
        try:
            if len(places[row]) > 1 and repeated > _MOST_REPEATED:
                raise Undecidable("it is placed too often, so some of its places are left out")
            own = source.frame(row)
            frame = Frame(outer.place(own.origin), own.axes @ outer.axes)
            if table.has(rows, *HOLDING_TRIANGLES)[0]:
                points, corners = source.triangles(row)
                _add_triangles(parts, id_, frame.place(points[corners]))
            elif table.has(rows, "tessellated_edge", "tessellated_curve_set")[0]:
                parts.lines += [(id_, frame.place(line)) for line in source.lines(row)]
        except Undecidable as failure:
            log_caught()
            parts.unmeshed[id_] = str(failure)
            continue
        held = {*table.many(rows, "items").values.tolist(), *table.many(rows, "children").values.tolist()}
        above = holders | {row} if len(holders) < DEEPEST else holders
        pending += [(each, frame, above) for each in sorted(held - {-1}, reverse=True)]
        if len(places[row]) > 1:
            repeated += _TRIANGLES_PER_ITEM * (1 + len(held)) + sum(len(p.triangles) for _, p in parts.patches[first:])


def _add_triangles(parts: MeshParts, id_: int, corners: Array) -> None:
    """(t, 3, 3). Each triangle is shaded flat, and the sides that only one has are the face's outline."""
    corners = corners[(corners != corners[:, [1, 2, 0]]).any(2).all(1)]
    if not len(corners):
        raise Undecidable("none of its triangles has three different corners")
    points = corners.reshape(-1, 3)
    parts.patches.append(
        (id_, Patch(points, unit(area_vectors(corners)).repeat(3, 0), np.arange(len(points)).reshape(-1, 3)))
    )
    distinct, numbers = np.unique(points + 0.0, axis=0, return_inverse=True)
    sides = np.sort(numbers.reshape(-1, 3)[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2), 1)
    keys, uses = np.unique(sides @ [len(distinct), 1], return_counts=True)
    parts.lines += [(-1, ends) for ends in distinct[np.column_stack(np.divmod(keys[uses == 1], len(distinct)))]]
