"""Planes, cylinders, cones, spheres and tori, and finding the one on which some points lie."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .evaluation.placements import cross, lengths
from .ragged import Array

OTHER, PLANE, CYLINDER, CONE, SPHERE, TORUS = range(6)
KINDS = ("other", "plane", "cylinder", "cone", "sphere", "torus")
# The sine by which a normal may stray. Without this, a narrow strip of a fillet would pass for a plane.
_STRAY = 0.02
# A first fit that misses by less than so many tolerances is worth refining.
_PROMISING = 30
_GAUSS_NEWTON_STEPS = 3
# What moves a surface by less than this share of the most, as a turn about its own axis does, cannot be fitted.
_RANK = 1e-7
# A radius of more than so many times the size of a face cannot be told from the samples.
_FLATTEST = 1e4
_FEWEST_SAMPLES = 8


class Primitives(NamedTuple):
    """n surfaces. Each but a plane is a line or a circle that is revolved about its axis."""

    kinds: Array
    # (n, 3): a point of the plane or of the axis, or the centre; and the unit normal or axis.
    origins: Array
    axes: Array
    # At the origin for a cone, and that of the tube for a torus.
    radii: Array
    major_radii: Array
    # In radians: half the opening angle of a cone, which widens along its axis.
    angles: Array

    def of(self, which: Array) -> Primitives:
        return Primitives(*(each[which] for each in self))

    def cylindrical(self, points: Array) -> tuple[Array, Array]:
        """Gives the (m,) heights of (m, 3) points along the axes, and their (m, 3) ways from them. n is m or 1."""
        arms = points - self.origins
        heights = (arms * self.axes).sum(1)
        return heights, arms - heights[:, None] * self.axes

    def distances(self, points: Array) -> tuple[Array, Array]:
        """Gives how far each point is outside its surface, and the (m, 3) unit normal that points out of it there."""
        heights, spokes = self.cylindrical(points)
        reach = lengths(spokes)
        is_round, beyond = self.kinds >= SPHERE, reach - self.major_radii
        tube = np.hypot(beyond, heights)
        outwards = np.where(is_round, beyond / tube, np.cos(self.angles) * (self.kinds != PLANE))
        along = np.where(is_round, heights / tube, np.where(self.kinds == PLANE, 1, -np.sin(self.angles)))
        gaps = np.where(is_round, tube - self.radii, (reach - self.radii) * outwards + heights * along)
        return gaps, (outwards / reach.clip(1e-300))[:, None] * spokes + along[:, None] * self.axes


def unknown(count: int) -> Primitives:
    return Primitives(np.zeros(count, dtype=int), *np.zeros((2, count, 3)), *np.zeros((3, count)))


def recognise(points: Array, normals: Array, tolerance: float) -> Primitives:
    """Finds the simplest surface that passes within the tolerance of (m, 3) points, with their unit normals.

    Each kind is first fitted by linear least squares, as in Pottmann and Randrup's line geometry. The Gauss-Newton
    method then refines a fit that just misses. The result holds one surface, of the kind OTHER if none fits.
    """
    known = np.isfinite(points + normals).all(1)
    points, normals = points[known], normals[known]
    if len(points) < _FEWEST_SAMPLES or not (size := float(lengths(np.ptp(points, axis=0)))):
        return unknown(1)
    centre = points.mean(0)
    points = points - centre
    for fit in _fits(points, normals):
        if not np.isfinite(np.concatenate(fit, None)).all() or fit.radii[0] + fit.major_radii[0] > _FLATTEST * size:
            continue
        gaps, found = fit.distances(points)
        if tolerance < np.abs(gaps).max() < _PROMISING * tolerance and fit.kinds[0] != PLANE:
            fit = _refined(fit, points)
            gaps, found = fit.distances(points)
        # At an apex or a pole, the normal of a spline is all rounding.
        if np.abs(gaps).max() <= tolerance and np.quantile(lengths(cross(found, normals)), 0.9) <= _STRAY:
            return fit._replace(origins=fit.origins + centre)
    return unknown(1)


def _one(kind: int, origin: Array, axis: Array, radius: float = 0, major: float = 0, angle: float = 0) -> Primitives:
    sizes = np.array([[radius], [major], [abs(angle)]], dtype=float)
    return Primitives(np.array([kind]), origin[None], np.copysign(1, angle) * axis[None] / lengths(axis), *sizes)


def _fits(points: Array, normals: Array) -> Iterator[Primitives]:
    """The points must lie about the origin."""
    across = _least_direction(points)
    yield _one(PLANE, np.zeros(3), across * np.copysign(1, normals.mean(0) @ across))
    frame = np.linalg.eigh(normals.T @ normals)[1].T
    centre, radius = _ball(points @ frame[1:].T)
    yield _one(CYLINDER, centre @ frame[1:], frame[0], radius)
    centre, radius = _ball(points)
    yield _one(SPHERE, centre, np.array([0.0, 0, 1]), radius)
    # Each normal of a surface of revolution meets the axis. That is linear in the axis's Plücker coordinates.
    moments = cross(points, normals)
    explained = _solved(normals, moments)
    axis = _least_direction(moments - normals @ explained)
    revolved = _one(CYLINDER, cross(axis, -explained @ axis), axis)
    # A cone's tangent planes all pass through its apex, which serves better where the face is a narrow sector.
    conical = _one(CYLINDER, _solved(normals, (points * normals).sum(1)), _least_direction(normals, True))
    for guess in (conical, revolved):
        heights, spokes = guess.cylindrical(points)
        middle = heights.mean()
        slope, radius = _solved(np.column_stack([heights - middle, np.ones(len(heights))]), lengths(spokes))
        yield _one(CONE, guess.origins[0] + middle * guess.axes[0], guess.axes[0], radius, 0, np.arctan(slope))
    heights, spokes = revolved.cylindrical(points)
    centre, radius = _ball(np.column_stack([lengths(spokes), heights]))
    yield _one(TORUS, revolved.origins[0] + centre[1] * axis, axis, radius, centre[0])


def _solved(matrix: Array, values: Array) -> Array:
    """Solves by least squares, and leaves alone what the matrix hardly depends on."""
    return np.linalg.lstsq(matrix, values, _RANK)[0]


def _least_direction(vectors: Array, about_their_mean: bool = False) -> Array:
    spread = vectors - vectors.mean(0) * about_their_mean
    return np.linalg.eigh(spread.T @ spread)[1][:, 0]


def _ball(points: Array) -> tuple[Array, float]:
    """Fits a circle or a sphere to (m, d) points by Kåsa's method, and gives its centre and its radius."""
    middle = points.mean(0)
    arms = points - middle
    squares = (arms**2).sum(1)
    centre = _solved(2 * arms, squares - squares.mean())
    return middle + centre, float(np.sqrt(squares.mean() + centre @ centre))


def _refined(fit: Primitives, points: Array) -> Primitives:
    kind = int(fit.kinds[0])
    for _ in range(_GAUSS_NEWTON_STEPS):
        [origin], [axis], [radius], [major], [angle] = fit[1:]
        (gaps, normals), (heights, spokes) = fit.distances(points), fit.cylindrical(points)
        outwards = lengths(cross(normals, axis))
        by_extra = outwards * np.sign((normals * spokes).sum(1)) * (kind == TORUS)
        by_extra += ((lengths(spokes) - radius) * np.sin(angle) + heights * np.cos(angle)) * (kind == CONE)
        # How the surface moves outwards with a shift, a turn, its radius, and its major radius or its angle.
        slopes = np.column_stack([normals, cross(points - origin, normals), np.cos(angle) + 0 * gaps, by_extra])
        if not np.isfinite(slopes).all():
            break
        step = _solved(slopes, gaps)
        sizes = radius + step[6], major + step[7] * (kind == TORUS), angle + step[7] * (kind == CONE)
        fit = _one(kind, origin + step[:3], axis + cross(step[3:6], axis), *sizes)
    return fit
