"""An offset has no control points, so it is sampled: to find folds, and to fit Bezier spans that stand in for it."""

from collections.abc import Sequence

import numpy as np

from ..evaluation.attributes import Array, Undecidable
from ..evaluation.bezier import Bezier, bernstein, transform
from ..evaluation.derived import Offset
from ..evaluation.placements import lengths
from ..evaluation.shape import extent, lattice, spaced, subdivide
from .used_part import UsedPart

_DEGREE = 5
# The Chebyshev-Lobatto points of [0, 1], at which interpolation oscillates little.
_NODES = (1 - np.cos(np.pi * np.arange(_DEGREE + 1) / _DEGREE)) / 2
_BETWEEN = (_NODES[1:] + _NODES[:-1]) / 2
# How far the fit may be from the offset, as a share of its size.
_FIT = 1e-5
_MOST_SAMPLES = 150_000
# The error of the finite differences behind `Offset.stretching`, with room to spare.
_DOUBT = 1e-4
# Closer looks keep this share of each range away from the border, where a pole would spoil those differences.
_INSET = 1e-4


def find_fold(part: UsedPart, refined: Sequence[Array] | None = None) -> Array | None:
    """A (3,) point at which an offset runs against its basis, or None if sampling shows none.

    It samples the part's own spans or the finer ones between the `refined` breaks, then closes in on the worst sample.
    """
    offset, breaks = part.shape, _breaks(part)
    if not isinstance(offset, Offset) or (refined and list(map(len, refined)) == list(map(len, breaks))):
        return None
    breaks = refined or breaks
    count = 32 if len(breaks) == 1 else 8
    values = [subdivide(b, (np.arange(n := max(count, 48 // len(b))) + 0.5) / n) for b in breaks]
    at, step = _lattice(values), np.array([np.diff(v).max() for v in values])
    inner = part.box + np.diff(part.box) * [_INSET, -_INSET]
    least = np.inf
    for _ in range(6):
        factors = offset.stretching(at)
        order = (i for i in factors.argsort() if not part.region or part.region.encloses(at[i]))
        if (worst := next(order, None)) is None:
            break
        least = min(least, float(factors[worst]))
        if least < -_DOUBT and (not part.region or part.region.surely_holds(at[worst])):
            return offset.points(at[[worst]])[0]
        at = (at[worst] + lattice([spaced(-s, s, 7) for s in step])).clip(*inner.T)
        step /= 3
    if least <= _DOUBT:
        raise Undecidable("the distance is too near to the radius of curvature to tell whether it folds")
    return None


def fit(part: UsedPart) -> tuple[Bezier, float]:
    """Piecewise Chebyshev interpolation of the part, and twice its greatest error between the nodes."""
    breaks = _breaks(part)
    for attempt in range(10):
        points = _sample(part, breaks, [_NODES] * len(breaks))
        # A jump never shrinks as spans are halved, so after a few attempts accept one that is within the tolerance.
        goal = max(part.tolerance if attempt > 2 else 0, _FIT * extent(points.reshape(-1, 3)))
        errors: list[Array] = []
        for axis in range(len(breaks)):
            probes = _sample(part, breaks, [_BETWEEN if i == axis else _NODES for i in range(len(breaks))])
            guesses = transform(bernstein(_DEGREE, _BETWEEN) @ _interpolation(), points, 2 * axis + 1)
            misses = np.moveaxis(lengths(guesses - probes), 2 * axis, 0)
            errors.append(misses.reshape(len(misses), -1).max(1))
        if all((error <= goal).all() for error in errors):
            net = points - points.reshape(-1, 3)[0]
            for axis in range(len(breaks)):
                net = transform(_interpolation(), net, 2 * axis + 1)
            homogeneous = np.concatenate([net, np.ones_like(net[..., :1])], -1)
            return Bezier(tuple(breaks), homogeneous), 2 * sum(float(error.max()) for error in errors)
        breaks = [np.union1d(b, (b[1:] + b[:-1])[e > goal] / 2) for b, e in zip(breaks, errors, strict=True)]
    raise Undecidable("the offset jumps where its basis has a crease or a cusp")


def _interpolation() -> Array:
    """The matrix that takes values at the nodes to Bernstein coefficients."""
    return np.linalg.inv(bernstein(_DEGREE, _NODES))


def _breaks(part: UsedPart) -> list[Array]:
    return [part.shape.breaks(axis, *limits) for axis, limits in enumerate(part.box.tolist())]


def _sample(part: UsedPart, breaks: list[Array], shares: list[Array]) -> Array:
    """The points at these shares of each span, indexed like `Bezier.net`: (spans, shares, 3) for a curve."""
    at = _lattice([subdivide(b, s).clip(b[0], b[-1]) for b, s in zip(breaks, shares, strict=True)])
    sizes = [n for b, s in zip(breaks, shares, strict=True) for n in (len(b) - 1, len(s))]
    return part.shape.points(at).reshape(*sizes, 3)


def _lattice(values: list[Array]) -> Array:
    if np.prod([len(v) for v in values]) > _MOST_SAMPLES:
        raise Undecidable("the offset needs too many samples")
    return lattice(values)
