"""The curves of ISO 10303-42 other than B-splines, as it parametrises them. Angles are in the file's unit."""

import math
from collections.abc import Sequence

import numpy as np

from .attributes import Array
from .placements import Frame, lengths
from .shape import UNBOUNDED, Shape


class Line(Shape):
    def __init__(self, origin: Array, step: Array) -> None:
        super().__init__([UNBOUNDED])
        self.origin, self.step = origin, step

    def _evaluate(self, at: Array) -> tuple[Array, Array]:
        return self.origin + at * self.step, np.broadcast_to(self.step, (len(at), 1, 3))

    def closest(self, point: Array) -> float:
        return float((point - self.origin) @ self.step / (self.step @ self.step))


class Conic(Shape):
    def __init__(self, frame: Frame, x_scale: float, y_scale: float, span: Sequence[float] = UNBOUNDED) -> None:
        super().__init__([span])
        self._origin = frame.origin
        self._axes = frame.axes[:2] * [[x_scale], [y_scale]]

    def _place(self, x: Array, y: Array, dx: Array, dy: Array) -> tuple[Array, Array]:
        """Takes coordinates along the scaled axes and their derivatives, each (n, 1), into space."""
        jet = np.concatenate([x, y, dx, dy], 1).reshape(-1, 2, 2) @ self._axes
        return self._origin + jet[:, 0], jet[:, 1:]

    def _local(self, point: Array) -> list[float]:
        """The x and y of a (3,) point along the scaled axes."""
        return (self._axes @ (point - self._origin) / lengths(self._axes) ** 2).tolist()

    def _joints(self, axis: int) -> Array:
        # An open conic turns most near its apex, so the joints are densest there.
        return np.sinh(np.linspace(-4, 4, 17))


class Ellipse(Conic):
    def __init__(self, frame: Frame, semi_axis_1: float, semi_axis_2: float, radians_per_unit: float) -> None:
        super().__init__(frame, semi_axis_1, semi_axis_2, (0, math.tau / radians_per_unit))
        self._rate = radians_per_unit

    def evaluate(self, at: Array) -> tuple[Array, Array]:
        return self._evaluate(at)

    def _evaluate(self, at: Array) -> tuple[Array, Array]:
        cos, sin = np.cos(at * self._rate), np.sin(at * self._rate)
        return self._place(cos, sin, -sin * self._rate, cos * self._rate)

    def _joints(self, axis: int) -> Array:
        return np.arange(9) * (self.box[0, 1] / 8)

    def periods(self, tolerance: float, box: Array | None = None) -> Array:
        return self.box[:, 1] if box is None else super().periods(tolerance, box)

    def closest(self, point: Array) -> float:
        x, y = self._local(point)
        return math.atan2(y, x) % math.tau / self._rate


class Parabola(Conic):
    def _evaluate(self, at: Array) -> tuple[Array, Array]:
        return self._place(at**2, 2 * at, 2 * at, np.full_like(at, 2))

    def closest(self, point: Array) -> float:
        return self._local(point)[1] / 2


class Hyperbola(Conic):
    def _evaluate(self, at: Array) -> tuple[Array, Array]:
        return self._place(np.cosh(at), np.sinh(at), np.sinh(at), np.cosh(at))

    def closest(self, point: Array) -> float:
        return math.asinh(self._local(point)[1])


class Composite(Shape):
    """Segments joined end to end. The parameter of each segment must start at 0."""

    def __init__(self, segments: Sequence[Shape]) -> None:
        self.segments = segments
        # (segments + 1,): the parameter at which each segment starts, then the end of the last.
        self.starts = np.cumsum([0.0, *(segment.box[0, 1] for segment in segments)])
        super().__init__([(0, self.starts[-1])], *segments)

    def _evaluate(self, at: Array) -> tuple[Array, Array]:
        points, slopes = np.empty((len(at), 3)), np.empty((len(at), 1, 3))
        owners = np.searchsorted(self.starts[1:-1], at[:, 0], side="right")
        for owner in map(int, np.unique(owners)):
            segment, chosen = self.segments[owner], owners == owner
            points[chosen], slopes[chosen] = segment.evaluate((at[chosen] - self.starts[owner]).clip(*segment.box[0]))
        return points, slopes

    def _joints(self, axis: int) -> Array:
        pairs = zip(self.starts, self.segments, strict=False)
        return np.concatenate([[0.0], *(start + segment.joints(0)[1:] for start, segment in pairs)])


class Pcurve(Shape):
    """A curve on a surface: the x and y of `basis` are the surface's parameters."""

    def __init__(self, basis: Shape, surface: Shape) -> None:
        super().__init__(basis.box, basis, surface)
        self.basis, self.surface = basis, surface

    def _evaluate(self, at: Array) -> tuple[Array, Array]:
        uv, steps = self.basis.evaluate(at)
        points, partials = self.surface.evaluate(uv[:, :2])
        return points, steps[..., :2] @ partials

    def _joints(self, axis: int) -> Array:
        return self.basis.joints(0)
