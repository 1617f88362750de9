"""Finds the parameters of points that lie on a curve or a surface."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from .attributes import Array
from .placements import lengths
from .shape import TINY, Shape, lattice, subdivide

_CANDIDATES = 4
# Along each parameter, for a curve and for a surface.
_MOST_SEEDS = (4000, 120)
_BLOCK = 50_000
# Next to no damping, but enough to keep the system solvable where the derivatives are parallel or zero.
_LEAST_DAMPING = 1e-12
# After a failed step the damping is at least this, as less would hardly change the step.
_RETRY_DAMPING = 1e-2
# Beyond this the steps are too short to gain anything, so the row counts as finished.
_MOST_DAMPING = 1e3
# Marquardt's factor, by which the damping falls after a good step and rises after a failed one.
_DAMPING_FACTOR = 10
# A residual with less than this share of its length along the derivatives is at a local minimum.
_PERPENDICULAR = 1e-4
# As a share of the greatest coordinate: about as near as floating point can bring a foot to its target.
_PRECISION = 1e-12


def descend(
    residual: Callable[[Array], tuple[Array, Array]], at: Array, low: Array, high: Array, enough: float
) -> tuple[Array, Array]:
    """Minimises many residuals at once by the Levenberg-Marquardt method, each row of `at` within its bounds.

    `residual` takes the (n, m) `at` to (n, 3) vectors and (n, m, 3) derivatives.
    Returns the (n, m) parameters reached and the (n,) lengths of their residuals.
    """
    misses, slopes = residual(at)
    gaps = lengths(misses)
    damping = np.full(len(at), _LEAST_DAMPING)
    for _ in range(30):
        pull = (slopes @ misses[..., None])[..., 0]
        free = ~(((at <= low) & (pull > 0)) | ((at >= high) & (pull < 0)))
        speeds = lengths(slopes) + TINY
        rows = slopes * (free / speeds)[..., None]
        wanted = rows @ misses[..., None]
        if ((lengths(wanted[..., 0]) <= enough + _PERPENDICULAR * gaps) | (damping > _MOST_DAMPING)).all():
            break
        system = rows @ rows.swapaxes(1, 2) + damping[:, None, None] * np.eye(at.shape[1])
        trial = (at - np.linalg.solve(system, wanted)[..., 0] / speeds).clip(low, high)
        new_misses, new_slopes = residual(trial)
        better = lengths(new_misses) < gaps
        at, misses = np.where(better[:, None], trial, at), np.where(better[:, None], new_misses, misses)
        slopes, gaps = np.where(better[:, None, None], new_slopes, slopes), lengths(misses)
        damping = np.where(
            better, (damping / _DAMPING_FACTOR).clip(_LEAST_DAMPING), (damping * _DAMPING_FACTOR).clip(_RETRY_DAMPING)
        )
    return at, gaps


class Seeds:
    """A lattice of points on a shape, from which searches start."""

    def __init__(self, shape: Shape) -> None:
        values = [_seeds(shape, axis) for axis in range(len(shape.box))]
        # (s, k)
        self.at, self._counts = lattice(values), list(map(len, values))
        self._points, self._partials = shape.evaluate(self.at)

    def near(self, targets: Array) -> NDArray[np.intp]:
        """(n, _CANDIDATES) positions in `at` for (n, 3) targets, the nearest first. Some may be repeats."""
        blocks = np.array_split(targets, 1 + len(targets) * len(self.at) // _BLOCK)
        return np.concatenate([_starts(block, self._points, self._partials, self._counts) for block in blocks])


def feet(shape: Shape, targets: Array) -> tuple[Array, Array]:
    """For each target, a few points of the shape that are locally nearest to it. Some may be repeats.

    `targets` is (n, 3); returns (n, _CANDIDATES, k) parameters and (n, _CANDIDATES) distances.
    """
    grid = Seeds(shape)
    seeds, starts = grid.at, grid.near(targets)
    owners = np.arange(len(targets)).repeat(_CANDIDATES)
    # Most targets have one start repeated, so descend from each distinct start only once.
    _, distinct, copies = np.unique(owners * len(seeds) + starts.ravel(), return_index=True, return_inverse=True)
    wanted = targets[owners[distinct]]

    def residual(at: Array) -> tuple[Array, Array]:
        found, slopes = shape.evaluate(at)
        return found - wanted, slopes

    enough = _PRECISION * float(np.abs(targets).max())
    at, gaps = descend(residual, seeds[starts.ravel()[distinct]], shape.box[:, 0], shape.box[:, 1], enough)
    return at[copies].reshape(len(targets), _CANDIDATES, -1), gaps[copies].reshape(len(targets), _CANDIDATES)


def nearest(shape: Shape, point: Array) -> Array:
    """The (k,) parameters at which the shape is nearest to a (3,) point."""
    if (known := shape.closest(point)) is not None:
        return np.array([known])
    at, gaps = feet(shape, point[None])
    return at[0, gaps[0].argmin()]


def _seeds(shape: Shape, axis: int) -> Array:
    """Values of one parameter to start from. One is enough along a straight line.

    They lie inside the spans, as a descent that starts on a pole has no derivative to lead it away.
    """
    joints = shape.joints(axis)
    if not len(joints):
        return np.zeros(1)
    count = max(4, 32 // (len(joints) - 1))
    seeds = subdivide(joints, (np.arange(count) + 0.5) / count)
    return seeds[:: 1 + len(seeds) // _MOST_SEEDS[len(shape.box) - 1]]


def _starts(targets: Array, points: Array, partials: Array, counts: list[int]) -> NDArray[np.intp]:
    """(n, _CANDIDATES) indices of seeds: for each target, the nearest of those that are nearer than their neighbours.

    `points` (s, 3) and `partials` (s, k, 3) are the shape at the seeds, a lattice of `counts` values.
    """
    targets, points = targets - points[0], points - points[0]
    squares = lengths(points) ** 2 - 2 * targets @ points.T
    for axis in (axis for axis, count in enumerate(counts) if count == 1):
        along = partials[:, axis] / (lengths(partials[:, axis])[:, None] + TINY)
        squares -= (targets @ along.T - (points * along).sum(1)) ** 2
    grid = squares.reshape(len(targets), counts[0], -1)
    beaten = np.zeros(grid.shape, dtype=bool)
    for values, marks in ((grid, beaten), (grid.swapaxes(1, 2), beaten.swapaxes(1, 2))):
        rising = values[:, 1:] >= values[:, :-1]
        marks[:, 1:] |= rising
        marks[:, :-1] |= ~rising
    grid[beaten] = np.inf
    rows = np.arange(len(targets))
    starts = [squares.argmin(1)]
    while len(starts) < _CANDIDATES:
        squares[rows, starts[-1]] = np.inf
        best = squares.argmin(1)
        starts.append(np.where(squares[rows, best] < np.inf, best, starts[0]))
    return np.stack(starts, 1)
