"""Certificates from sets of vectors. A solver only proposes a direction; dot products confirm it."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from ..evaluation.attributes import Array
from ..evaluation.placements import lengths

# The sine of the least angle by which a cone must miss a half-space: for a curve's tangents, and for a
# surface's partial derivatives, whose angle depends on the parametrisation more than on the shape.
CURVE_MARGIN = 5e-3
_SURFACE_MARGIN = 1e-6
_SAMPLE = 200


def directions(vectors: Array, ignored: float = 0.0) -> Array:
    """The unit vectors of those that are longer than `ignored`."""
    vectors = vectors.reshape(-1, 3)
    sizes = lengths(vectors)
    kept = sizes > ignored
    return vectors[kept] / sizes[kept, None]


def is_injective(derivatives: Sequence[Array]) -> bool:
    """Whether a shape is one-to-one, given directions whose cones hold its derivative by each parameter.

    The step between two of its points is a sum of derivatives, those by one parameter all of one sign. It
    cannot vanish if they lie in an open half-space.
    """
    if len(derivatives) == 1:
        return in_half_space(derivatives[0], CURVE_MARGIN)
    u, v = derivatives
    return all(in_half_space(np.concatenate([u, sign * v]), _SURFACE_MARGIN) for sign in (1, -1))


def in_half_space(units: Array, margin: float) -> bool:
    if not len(units):
        return True

    def holds(axis: Array) -> bool:
        return bool((units @ axis).min() > margin * lengths(axis))

    mean = units.sum(0)
    return holds(mean) or holds(_axis(units))


def separation(a: Array, b: Array) -> float:
    """A lower bound on the distance between the convex hulls of two sets of points."""
    points = np.concatenate([a, b])
    points = points - points.mean(0)
    rows = np.ones((len(points), 4))
    rows[:, :3] = points / (np.abs(points).max() + 1e-100)
    rows[len(a) :] *= -1
    normal = _axis(rows)[:3]
    heights = points @ (normal / (lengths(normal) + 1e-100))
    return float(heights[: len(a)].min() - heights[len(a) :].max())


def _axis(vectors: Array) -> Array:
    """The direction of the point of their convex hull that is nearest to the origin."""
    # The import takes longer than most models take to examine.
    from scipy.optimize import nnls

    # Few vectors decide the answer, so a large set is solved from a sample and those that it leaves out.
    chosen = vectors[:: 1 + len(vectors) // _SAMPLE]
    axis = np.zeros(vectors.shape[1])
    with suppress(RuntimeError):
        for _ in range(8):
            system = np.concatenate([chosen.T, np.ones((1, len(chosen)))])
            axis = nnls(system, np.eye(len(system))[-1], maxiter=200)[0] @ chosen
            heights = vectors @ axis
            if len(vectors) < _SAMPLE or heights.min() >= 0.9 * (axis @ axis) or lengths(axis) < 1e-12:
                break
            chosen = np.concatenate([chosen, vectors[heights.argpartition(16)[:16]]])
    return axis
