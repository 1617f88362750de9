"""Integrals over the part of a surface that a loop encloses, by Green's theorem. They need no mesh.

The integral of f over a region of (u, v) is that of -G du round its border, where G is the integral of f along v from
any fixed value. With x the point from an anchor and N the surface's normal, scaled by its area, the columns are these.
By the divergence theorem, their sums over a closed shell give its volume and moments.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..batches.shapes import Shapes
from ..budget import Budget
from ..evaluation.placements import cross, lengths
from ..ragged import Array, blocks
from .quadrature import DERIVATIVE, WEIGHTS, gauss

# |N|
AREA = 0
# N, and x_i N_j by rows. Over a closed shell they give 0, and the volume times the identity.
NORMAL, FLUX = slice(1, 4), slice(4, 13)
# x_i (x . N), which is 4 times the volume's first moment, and x_i x_j (x . N), which is 5 times its second.
FIRST, SECOND = slice(13, 16), slice(16, 22)
COLUMNS = 22
# The i and j of SECOND.
PAIRS = np.triu_indices(3)

_POINTS_AT_ONCE = 100_000
# A node that adds less than this share of what the path's largest adds is left out. So are sides that run along v.
_NEGLIGIBLE = 1e-13


class Moments(NamedTuple):
    """Says what to integrate besides the area."""

    # (n, 3): the points from which x is taken.
    anchors: Array
    # Makes (columns, n) values of the (1, n) |N|, the (3, n) x and the (3, n) N. The first column is |N|.
    integrands: Callable[[Array, Array, Array], Array]
    columns: int


def volume_moments(anchors: Array) -> Moments:
    return Moments(anchors, _integrands, COLUMNS)


def area_moments(anchors: Array) -> Moments:
    """Its columns are |N|, the three x_i |N|, and the nine x_i x_j |N|."""

    def integrands(areas: Array, x: Array, _: Array) -> Array:
        return areas * np.concatenate([areas**0, x, (x[:, None] * x).reshape(9, -1)])

    return Moments(anchors, integrands, 13)


def integrate(
    shapes: Shapes, budget: Budget, surfaces: Array, paths: Array, across: Array, bases: Array, moments: Moments | None
) -> Array:
    """(n, columns): what each of (n, 5, 2) paths adds, positive for an anticlockwise loop in (u, v).

    For each path, `across` is the parameter of the inner integral, and `bases` its fixed value. Without `moments`,
    only the area is found.
    """
    each = np.arange(len(paths))
    around, ends = paths[each, :, 1 - across], paths[each, :, across]
    weights = (around - around[:, :1]) @ DERIVATIVE.T * WEIGHTS * (1 - 2 * across[:, None])
    sizes = np.abs(weights * (ends - bases[:, None]))
    scales = np.abs(paths).max(1).prod(1, keepdims=True)
    result = np.zeros((len(paths), moments.columns if moments else 1))
    for axis in range(2):
        chosen, nodes = np.nonzero((sizes > _NEGLIGIBLE * scales) & (across == axis)[:, None])
        limits = np.sort([bases[chosen], ends[chosen, nodes]], 0)
        counts = shapes.gauss_points[surfaces[chosen]]
        work = counts * shapes.spans_between(surfaces[chosen], axis, *limits)
        paid = budget.spend(shapes.models[surfaces[chosen]], work)
        result[chosen[~paid]] = np.nan
        for count in np.unique(counts).tolist():
            shares, factors = gauss(count)
            alike = np.flatnonzero(paid & (counts == count))
            for block in blocks(work[alike], _POINTS_AT_ONCE):
                path, node = chosen[alike[block]], nodes[alike[block]]
                owners, spans = shapes.divide(surfaces[path], axis, bases[path], ends[path, node])
                path, node, widths = path[owners], node[owners], np.diff(spans)
                at = np.empty((len(path), count, 2))
                at[..., axis], at[..., 1 - axis] = spans[:, :1] + widths * shares, around[path, node, None]
                points, partials = shapes.evaluate(surfaces[path].repeat(count), at.reshape(-1, 2))
                normals = cross(partials[:, 0], partials[:, 1])
                values = lengths(normals)[None]
                if moments:
                    values = moments.integrands(values, (points - moments.anchors[path].repeat(count, 0)).T, normals.T)
                values *= (weights[path, node, None] * widths * factors).ravel()
                # The paths of a block are in order, and few.
                firsts = np.flatnonzero(np.diff(path, prepend=-1))
                result[path[firsts]] += np.add.reduceat(values, firsts * count, axis=1).T
    return result


def _integrands(areas: Array, x: Array, normals: Array) -> Array:
    """(COLUMNS, n), from (1, n), (3, n) and (3, n)."""
    x, normals = np.ascontiguousarray(x), np.ascontiguousarray(normals)
    flux = (x[:, None] * normals).reshape(9, -1)
    first = x * flux[::4].sum(0)
    return np.concatenate([areas, normals, flux, first, x[PAIRS[0]] * first[PAIRS[1]]])
