"""The triangles and lines of tessellated items, as the file has them."""

from __future__ import annotations

import numpy as np

from ...log import log_caught
from ..batches.tessellation import HOLDING_TRIANGLES, Tessellation
from ..evaluation.attributes import Undecidable
from ..evaluation.placements import Frame
from ..ragged import Array
from ..table import InstanceTable
from .mesh import MeshParts, Patch, area_vectors, unit


def add_tessellated(
    parts: MeshParts, table: InstanceTable, source: Tessellation, item: int, millimetres: float
) -> None:
    """The item with all that it holds."""
    pending, seen = [(item, Frame(np.zeros(3), millimetres * np.eye(3)))], {item}
    while pending:
        row, outer = pending.pop()
        rows, id_ = np.array([row]), int(table.ids[row])
        try:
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
        pending += [(each, frame) for each in sorted(held - seen - {-1}, reverse=True)]
        seen |= held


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
