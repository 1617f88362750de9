"""The rotation and the shift that take one placement or transformation operator to another.

NaN stands for what a damaged file leaves unknown, and spreads to the result.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

import numpy as np

from ...geometry.evaluation.placements import OMITTED, base_axis, unit_vectors
from ...geometry.ragged import Array
from ...geometry.table import Collector
from .outline import Outline

# A placement or an operator, and the size of its length unit in millimetres. Without a unit it is the identity.
End = tuple[int | None, float | None]
# The `rotation` (9, by rows) and the `location` (3) of HAS_COMPONENT, or neither if a frame is damaged.
Move = dict[str, list[float]]

# Beyond this a coordinate has all but overflowed.
_FARTHEST = 1e300


class Moves:
    def __init__(self, outline: Outline, geometry: Collector) -> None:
        self._outline, self._numbers = outline, cache(geometry.numbers)

    def between(self, pairs: Sequence[Sequence[End]]) -> list[Move]:
        """Works out the move from the first end of each pair to the second."""
        if not pairs:
            return []
        with np.errstate(all="ignore"):
            origins, axes, scales = self._frames([end for pair in pairs for end in pair])
            rotations = axes[1::2].swapaxes(1, 2) @ axes[::2] * (scales[1::2] / scales[::2])[:, None, None]
            locations = origins[1::2] - (rotations * origins[::2, None]).sum(2)
        # Adding 0.0 turns a negative zero into a plain one.
        moves = zip((locations + 0.0).tolist(), (rotations + 0.0).reshape(-1, 9).tolist(), strict=True)
        return [
            {"location": location, "rotation": rotation} if all(abs(x) < _FARTHEST for x in location) else {}
            for location, rotation in moves
        ]

    def _frames(self, ends: Sequence[End]) -> tuple[Array, Array, Array]:
        """Reads (n, 3) origins in millimetres, (n, 3, 3) axes and (n,) scales."""
        outline, ids = self._outline, [id_ for id_, _ in ends]
        first, second, third = (
            np.where(is_written, unit_vectors(ratios), OMITTED)
            for step in ("ref_direction|axis1", "axis2", "axis|axis3")
            for ratios, is_written in [self._triples(ids, step, "direction_ratios")]
        )
        is_3d = np.array([id_ in outline.instances("cartesian_transformation_operator_3d") for id_ in ids], dtype=bool)
        origins = self._triples(ids, "location|local_origin", "coordinates")[0]
        for origin, (_, millimetres) in zip(origins, ends, strict=True):
            origin[:] = 0 if millimetres is None else origin * millimetres
        written = (outline.value(id_, "scale") for id_ in ids)
        scales = [1.0 if x is None else x if type(x) in (int, float) and x > 0 else np.nan for x in written]
        return origins, base_axis(first, second, third, is_3d), np.array(scales, dtype=float)

    def _triples(self, ids: Sequence[int | None], step: str, attribute: str) -> tuple[Array, Array]:
        """Reads the (n, 3) numbers of what these refer to, and (n, 1): whether any are written. Two lie in z = 0."""
        targets = (self._outline.first(id_, step) for id_ in ids)
        lists = self._numbers(attribute).lists_of(np.array([-1 if id_ is None else id_ for id_ in targets], dtype=int))
        triples = np.full((len(ids), 3), np.nan)
        triples[lists.counts == 2, 2] = 0
        for axis in range(3):
            triples[lists.counts > axis, axis] = lists.values[lists.starts[lists.counts > axis] + axis]
        return triples, lists.counts[:, None] > 0
