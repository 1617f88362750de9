"""A curve is cut into segments, each known at the five Gauss-Lobatto points of [0, 1].

Five values fix a polynomial of degree 4, which can be integrated, differentiated and drawn without the curve.
"""

import numpy as np
from numpy.polynomial import legendre

from ..ragged import Array

NODES: Array = (1 + np.sqrt([1, 3 / 7, 0, 3 / 7, 1]) * [-1, -1, 0, 1, 1]) / 2
WEIGHTS: Array = np.array([9, 49, 64, 49, 9]) / 180
# Each of these matrices applies to the five values. This one gives the polynomial's coefficients, lowest first.
_COEFFICIENTS = np.linalg.inv(np.vander(NODES, increasing=True))
# (5, 5): the derivative at each node.
DERIVATIVE: Array = (np.vander(NODES, 4, increasing=True) * np.arange(1, 5)) @ _COEFFICIENTS[1:]
# (5,): the last Legendre coefficient. It is small where five values are enough.
ROUGHNESS: Array = np.linalg.inv(legendre.legvander(2 * NODES - 1, 4))[-1]


def at_nodes(limits: Array) -> Array:
    """(n, 2, ...) ends to (n, 5, ...) values on the straight line between them."""
    shares = NODES.reshape(-1, *[1] * (limits.ndim - 2))
    return limits[:, :1] + shares * (limits[:, 1:] - limits[:, :1])


def interpolation(shares: Array) -> Array:
    """(k, 5): the matrix that gives the values at these shares of a segment."""
    return np.vander(shares, 5, increasing=True) @ _COEFFICIENTS


def interpolate(values: Array, shares: Array) -> Array:
    """(n, 5, k) values to (n, k), at a share of each segment."""
    return np.einsum("nj,njk->nk", interpolation(shares), values)


def gauss(count: int) -> tuple[Array, Array]:
    """The Gauss-Legendre points of [0, 1], and their weights."""
    points, weights = legendre.leggauss(count)
    return (points + 1) / 2, weights / 2
