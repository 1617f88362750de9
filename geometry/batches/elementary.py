"""Lines, circles, ellipses and the elementary surfaces. Angles are in radians, whatever the file's unit."""

from __future__ import annotations

import numpy as np

from ..ragged import Array, Ragged
from .family import Family

_ANY = [-np.inf, np.inf]
_TURN = [0, 2 * np.pi]
_EIGHTHS = np.linspace(0, 1, 9)


class Flats(Family):
    """Lines or planes: (m, 3) origins, and (m, d, 3) unit axes."""

    gauss_points = 2

    def __init__(self, origins: Array, axes: Array) -> None:
        super().__init__(np.tile(_ANY, (*axes.shape[:2], 1)))
        self._origins, self._axes = origins, axes

    def evaluate(self, which: Array, at: Array) -> tuple[Array, Array]:
        axes = self._axes[which]
        return self._origins[which] + np.einsum("nd,ndc->nc", at, axes), axes

    def start(self, which: Array, points: Array, count: int) -> Array:
        return np.einsum("nc,ndc->nd", points - self._origins[which], self._axes[which])[:, None]


class _Placed(Family):
    """Shapes that go round the z axis of a frame: (m, 3) origins, and (m, 3, 3) axes, one to a row."""

    def __init__(self, origins: Array, axes: Array, box: list[list[float]]) -> None:
        super().__init__(np.tile(box, (len(origins), 1, 1)))
        self.periods[:, 0] = 2 * np.pi
        self._origins, self._axes = origins, axes

    def _local(self, which: Array, points: Array) -> Array:
        """(3, n)"""
        return np.einsum("nc,nac->an", points - self._origins[which], self._axes[which])

    def _revolve(self, which: Array, angles: Array, profile: tuple[Array, Array, Array, Array]) -> tuple[Array, Array]:
        """`profile` holds the radius, the height, and their derivatives by the second parameter: each (n,)."""
        radius, height, spreading, rising = (values[:, None] for values in profile)
        x, y, z = self._axes[which].swapaxes(0, 1)
        cos, sin = np.cos(angles)[:, None], np.sin(angles)[:, None]
        outwards = cos * x + sin * y
        partials = np.stack([radius * (cos * y - sin * x), spreading * outwards + rising * z], 1)
        return self._origins[which] + radius * outwards + height * z, partials


class Ellipses(_Placed):
    """Circles too. `semi_axes` is (m, 2)."""

    def __init__(self, origins: Array, axes: Array, semi_axes: Array) -> None:
        super().__init__(origins, axes, [_TURN])
        self._semi_axes = semi_axes
        self.is_exact = bool((semi_axes[:, 0] == semi_axes[:, 1]).all())

    def evaluate(self, which: Array, at: Array) -> tuple[Array, Array]:
        x, y = (self._axes[which, :2] * self._semi_axes[which, :, None]).swapaxes(0, 1)
        cos, sin = np.cos(at), np.sin(at)
        return self._origins[which] + cos * x + sin * y, (cos * y - sin * x)[:, None]

    def start(self, which: Array, points: Array, count: int) -> Array:
        x, y = self._local(which, points)[:2] / self._semi_axes[which].T
        return (np.arctan2(y, x) % (2 * np.pi))[:, None, None]


class Cones(_Placed):
    """The radius at height v is `radius + v * slope`, so a cylinder has slope 0."""

    gauss_points = 3

    def __init__(self, origins: Array, axes: Array, radii: Array, slopes: Array) -> None:
        super().__init__(origins, axes, [_TURN, _ANY])
        self._radii, self._slopes = radii, slopes
        # A face may lie on either side of the apex.
        self.poles[:, 1] = np.where(slopes > 0, -radii / slopes, np.nan)[:, None]

    def evaluate(self, which: Array, at: Array) -> tuple[Array, Array]:
        slopes, heights = self._slopes[which], at[:, 1]
        return self._revolve(
            which, at[:, 0], (self._radii[which] + heights * slopes, heights, slopes, np.ones_like(slopes))
        )

    def start(self, which: Array, points: Array, count: int) -> Array:
        x, y, z = self._local(which, points)
        radii, slopes = self._radii[which], self._slopes[which]
        side = np.where(radii + z * slopes < 0, -1, 1)
        heights = (z + (side * np.hypot(x, y) - radii) * slopes) / (1 + slopes**2)
        return np.stack([np.arctan2(side * y, side * x) % (2 * np.pi), heights], 1)[:, None]


class Tori(_Placed):
    """A sphere has major radius 0. The inner part of a degenerate torus has its major radius negated."""

    def __init__(self, origins: Array, axes: Array, majors: Array, minors: Array) -> None:
        super().__init__(origins, axes, [_TURN, _TURN])
        self._majors, self._minors = majors, minors
        # Where the tube reaches the axis, the surface ends in two poles.
        self.poles[:, 1] = np.arccos(-majors / minors)[:, None] * [-1, 1]
        is_ring = np.isnan(self.poles[:, 1, 0])
        self.box[~is_ring, 1] = self.poles[~is_ring, 1]
        self.periods[is_ring, 1] = 2 * np.pi

    def evaluate(self, which: Array, at: Array) -> tuple[Array, Array]:
        cos, sin = self._minors[which] * np.cos(at[:, 1]), self._minors[which] * np.sin(at[:, 1])
        return self._revolve(which, at[:, 0], (self._majors[which] + cos, sin, -sin, cos))

    def start(self, which: Array, points: Array, count: int) -> Array:
        x, y, z = self._local(which, points)
        latitudes = np.arctan2(z, np.hypot(x, y) - self._majors[which])
        inside: Array = latitudes.clip(self.box[which, 1, 0], self.box[which, 1, 1])
        latitudes = np.where(self.periods[which, 1] > 0, latitudes % (2 * np.pi), inside)
        return np.stack([np.arctan2(y, x) % (2 * np.pi), latitudes], 1)[:, None]

    def joints(self, axis: int) -> Ragged:
        values = self.box[:, axis, :1] + np.diff(self.box[:, axis]) * _EIGHTHS
        return Ragged(np.full(len(self.box), len(_EIGHTHS)), values.ravel())
