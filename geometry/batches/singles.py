"""The rare kinds, such as offsets, replicas and swept surfaces, which `evaluation/` evaluates one at a time."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ...log import carrying_on
from ..evaluation.attributes import FAILURES
from ..evaluation.projection import Seeds
from ..evaluation.shape import Shape
from ..ragged import Array, Ragged
from .family import Family


class Singles(Family):
    """A shape that raises gives NaN."""

    is_exact = False

    def __init__(self, shapes: Sequence[Shape]) -> None:
        super().__init__(np.array([shape.box for shape in shapes]))
        self._shapes = shapes
        self._seeds: dict[Shape, Seeds] = {}
        self.steps[:] = [8 * shape.steps for shape in shapes]
        self.find_seams_and_poles()

    def evaluate(self, which: Array, at: Array) -> tuple[Array, Array]:
        points, partials = np.full((len(at), 3), np.nan), np.full((*at.shape, 3), np.nan)
        for shape, own in self._each(which):
            with carrying_on(*FAILURES):
                points[own], partials[own] = shape.evaluate(at[own])
        return points, partials

    def start(self, which: Array, points: Array, count: int) -> Array:
        at = np.full((len(points), count, self.box.shape[1]), np.nan)
        for shape, own in self._each(which):
            with carrying_on(*FAILURES):
                if shape not in self._seeds:
                    self._seeds[shape] = Seeds(shape)
                chosen = self._seeds[shape].near(points[own])[:, :count]
                is_repeat: Array = chosen == chosen[:, :1]
                is_repeat[:, 0] = False
                at[own, : chosen.shape[1]] = np.where(is_repeat[..., None], np.nan, self._seeds[shape].at[chosen])
        return at

    def joints(self, axis: int) -> Ragged:
        lists = [np.empty(0)] * len(self._shapes)
        for index, shape in enumerate(self._shapes):
            with carrying_on(*FAILURES):
                lists[index] = shape.joints(axis)
        return Ragged(np.array(list(map(len, lists))), np.concatenate(lists))

    def _each(self, which: Array) -> Iterator[tuple[Shape, Array]]:
        groups = Ragged.grouping(which, len(self._shapes))
        for index in np.flatnonzero(groups.counts).tolist():
            yield self._shapes[index], groups[index]
