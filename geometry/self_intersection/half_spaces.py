"""Certificates from sets of vectors. A solver only proposes a direction; dot products confirm it."""

from collections.abc import Sequence

import numpy as np

from ...log import carrying_on
from ..evaluation.attributes import Array
from ..evaluation.placements import lengths
from ..evaluation.shape import TINY

# The sine of the least angle by which a curve's tangents must clear the plane that bounds their half-space.
CURVE_MARGIN = 5e-3
# Far less for a surface's partial derivatives, whose angle depends on the parametrisation more than on the shape.
_SURFACE_MARGIN = 1e-6
_SAMPLE = 200
# A sample's axis is good enough once every vector reaches this share of its length along it; the best has 1.
_NEARLY_BEST = 0.9
# An axis shorter than this means that the hull holds the origin, which more vectors cannot change.
_NO_AXIS = 1e-12


def directions(vectors: Array, ignored: float = 0.0) -> Array:
    """(n, 3) unit vectors along those of the (..., 3) `vectors` that are longer than `ignored`."""
    vectors = vectors.reshape(-1, 3)
    sizes = lengths(vectors)
    kept = sizes > ignored
    return vectors[kept] / sizes[kept, None]


def is_injective(derivatives: Sequence[Array]) -> bool:
    """Whether a shape is one-to-one, given for each parameter (n, 3) directions whose cone holds its derivative.

    The step between two of its points is a sum of derivatives, in which those by one parameter all have the same
    sign. That sum cannot be zero if its terms lie in an open half-space.
    """
    if len(derivatives) == 1:
        return in_half_space(derivatives[0], CURVE_MARGIN)
    u, v = derivatives
    return all(in_half_space(np.concatenate([u, sign * v]), _SURFACE_MARGIN) for sign in (1, -1))


def in_half_space(units: Array, margin: float) -> bool:
    """Whether an axis is found along which each of the (n, 3) unit vectors has a component above `margin`."""
    if not len(units):
        return True

    def holds(axis: Array) -> bool:
        return bool((units @ axis).min() > margin * lengths(axis))

    mean = units.sum(0)
    return holds(mean) or holds(_axis(units))


def separation(a: Array, b: Array) -> float:
    """A lower bound on the distance between the convex hulls of (m, 3) and (n, 3) points."""
    points = np.concatenate([a, b])
    points = points - points.mean(0)
    rows = np.ones((len(points), 4))
    rows[:, :3] = points / (np.abs(points).max() + TINY)
    rows[len(a) :] *= -1
    normal = _axis(rows)[:3]
    heights = points @ (normal / (lengths(normal) + TINY))
    return float(heights[: len(a)].min() - heights[len(a) :].max())


def _axis(vectors: Array) -> Array:
    """The (d,) direction to the point nearest the origin in the convex hull of (n, d) vectors.

    Found by Lawson and Hanson's non-negative least squares.
    """
    # The import takes longer than most models take to examine.
    from scipy.optimize import nnls

    # Few vectors decide the answer, so solve for a sample, then add the vectors that fit worst and solve again.
    chosen = vectors[:: 1 + len(vectors) // _SAMPLE]
    axis = np.zeros(vectors.shape[1])
    with carrying_on(RuntimeError):
        for _ in range(8):
            system = np.concatenate([chosen.T, np.ones((1, len(chosen)))])
            axis = nnls(system, np.eye(len(system))[-1], maxiter=200)[0] @ chosen
            heights = vectors @ axis
            if len(vectors) < _SAMPLE or heights.min() >= _NEARLY_BEST * (axis @ axis) or lengths(axis) < _NO_AXIS:
                break
            chosen = np.concatenate([chosen, vectors[heights.argpartition(16)[:16]]])
    return axis
