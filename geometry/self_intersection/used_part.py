"""The part of a shape that a model uses, and what that implies for the shapes it is made from."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..evaluation.attributes import Array
from ..evaluation.curves import Composite, Pcurve
from ..evaluation.derived import Derived, Replica, Trimmed
from ..evaluation.placements import lengths
from ..evaluation.shape import PARAMETER_NOISE, Shape, spaced
from ..evaluation.surfaces import Swept
from .regions import Region


@dataclass(frozen=True, slots=True)
class UsedPart:
    shape: Shape
    # (k, 2), like the shape's own box, but it may reach beyond that over a seam.
    box: Array
    tolerance: float
    # False if the model may use less than this.
    exact: bool = True
    # Whether an edge joins the two ends of a curve in one vertex.
    closed: bool = False
    # What a face keeps of a surface's box.
    region: Region | None = None
    # The surface in whose parameter space a curve lies.
    surface: Shape | None = None

    def lineage(self) -> Iterator[UsedPart]:
        """This part, and the parts of all shapes that it is made from."""
        yield self
        for part in self._bases():
            yield from part.lineage()

    def _bases(self) -> Iterator[UsedPart]:
        shape = self.shape
        if isinstance(shape, Replica):
            yield replace(self, shape=shape.basis, tolerance=self.tolerance / shape.scale)
        elif isinstance(shape, Derived):
            yield replace(self, shape=shape.basis, closed=False)
        elif isinstance(shape, Trimmed):
            part = self._unwound()
            box = np.sort(shape.on_basis(part.box.T), 0).T
            region = self.region and self.region.mapped(shape.starts, shape.rates)
            yield replace(part, shape=shape.basis, box=box, region=region)
        elif isinstance(shape, Composite):
            part = self._unwound()
            for start, segment in zip(shape.starts, shape.segments, strict=False):
                box = (part.box - start).clip(*segment.box[0])
                if box[0, 1] - box[0, 0] > PARAMETER_NOISE * segment.box[0, 1]:
                    yield replace(part, shape=segment, box=box, closed=False)
        elif isinstance(shape, Swept):
            yield replace(self, shape=shape.curve, box=self.box[[shape.curve_axis]], region=None)
        elif isinstance(shape, Pcurve):
            low, high = np.where(np.isfinite(self.box), self.box, 0).T
            at = spaced(low, high, 17)
            speed = float(lengths(shape.surface.evaluate(shape.basis.points(at)[:, :2])[1]).max())
            yield replace(
                self, shape=shape.basis, tolerance=self.tolerance / speed, closed=False, surface=shape.surface
            )

    def _unwound(self) -> UsedPart:
        """Widens each parameter that runs over a seam to its whole range, as the basis may have no seam there."""
        own = self.shape.box
        over = (self.box[:, 0] < own[:, 0]) | (self.box[:, 1] > own[:, 1])
        whole = np.diff(self.box)[:, 0] >= (1 - PARAMETER_NOISE) * np.diff(own)[:, 0]
        exact = self.exact and bool(self.region or (whole | ~over).all())
        return replace(self, box=np.where(over[:, None], own, self.box), exact=exact)
