"""Piecewise polynomials of one or two parameters in Bernstein form, whose coefficients enclose them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
from numpy.typing import NDArray

from .attributes import Array

_MOST_AT_ONCE = 500_000
# Weights that differ by less than this are equal but for rounding, so the function is not rational.
_EQUAL_WEIGHTS = 1e-14
# Shares of a span are rounded to so many decimals, so that equal cuts find the same cached matrix.
_SHARE_DECIMALS = 15


@cache
def _binomials(degree: int) -> Array:
    return np.array([math.comb(degree, i) for i in range(degree + 1)], dtype=float)


def bernstein(degree: int, t: Array) -> Array:
    """The Bernstein basis polynomials: `t` is (n,); returns (n, degree + 1)."""
    powers = np.arange(degree + 1)
    return _binomials(degree) * t[:, None] ** powers * (1 - t[:, None]) ** powers[::-1]


@lru_cache(maxsize=256)
def _shortening(degree: int, start: float, end: float) -> Array:
    """The matrix that takes the coefficients over [0, 1] to those over [start, end], by blossoming."""
    ends = np.array([start, end])
    return np.array([np.convolve(bernstein(degree - i, ends)[0], bernstein(i, ends)[1]) for i in range(degree + 1)])


def transform(matrix: Array, array: Array, index: int) -> Array:
    """Applies an (m, n) matrix along one index of an array, whose length goes from n to m."""
    before, after = array.shape[:index], array.shape[index + 1 :]
    result = matrix @ array.reshape(-1, array.shape[index], math.prod(after))
    return result.reshape(*before, len(matrix), *after)


@dataclass(frozen=True, slots=True)
class Bezier:
    # For each of the k parameters, (spans + 1,): the ends of its spans, ascending.
    breaks: tuple[Array, ...]
    # With c components: (spans, degree + 1, c), or (u spans, u degree + 1, v spans, v degree + 1, c).
    net: Array

    @classmethod
    def from_b_spline(cls, knots: Sequence[Array], control: Array) -> Bezier:
        """Each coefficient is a blossom value, found by de Boor's recurrence for all spans at once.

        `control` is (m, c) for a curve and (m, n, c) for a surface.
        """
        breaks: list[Array] = []
        for axis, t in enumerate(knots):
            count: int = control.shape[2 * axis]
            degree = len(t) - count - 1
            spans: Array = degree + np.flatnonzero(t[degree + 1 : count + 1] > t[degree:count])
            breaks.append(np.append(t[spans], t[count]))
            window = np.add.outer(spans, np.arange(-degree, 1))
            mix = np.eye(degree + 1)[None, None]
            for level in range(1, degree + 1):
                at = t[spans[:, None] + (np.arange(degree + 1) >= level)]
                low, high = t[window[:, level:]], t[window[:, level:] + degree + 1 - level]
                share = ((at[:, :, None] - low[:, None]) / (high - low)[:, None])[..., None]
                mix = (1 - share) * mix[:, :, :-1] + share * mix[:, :, 1:]
            local = control.take(window, 2 * axis)
            flat = local.reshape(-1, len(spans), degree + 1, math.prod(control.shape[2 * axis + 1 :]))
            control = (mix[:, :, 0] @ flat).reshape(local.shape)
        return cls(tuple(breaks), control)

    @property
    def grid(self) -> Array:
        """The coefficients with the spans laid end to end: (m, c) for a curve and (m, n, c) for a surface."""
        shape = self.net.shape
        return self.net.reshape(*(shape[i] * shape[i + 1] for i in range(0, len(shape) - 1, 2)), shape[-1])

    def evaluate(self, at: Array) -> tuple[Array, Array]:
        """`at` is (n, k); returns (n, c) values and (n, k, c) derivatives."""
        if len(at) * math.prod(self.net.shape[1::2]) > _MOST_AT_ONCE:
            first, second = map(self.evaluate, np.array_split(at, 2))
            return np.concatenate([first[0], second[0]]), np.concatenate([first[1], second[1]])
        index: list[NDArray[np.intp]] = []
        bases: list[Array] = []
        for axis, breaks in enumerate(self.breaks):
            span = np.searchsorted(breaks[1:-1], at[:, axis], side="right")
            width = breaks[span + 1] - breaks[span]
            t = (at[:, axis] - breaks[span]) / width
            degree = self.net.shape[2 * axis + 1] - 1
            lower = bernstein(degree - 1, t)
            basis = np.zeros((len(t), 2, degree + 1))
            basis[:, 0, :-1] = lower * (1 - t[:, None])
            basis[:, 0, 1:] += lower * t[:, None]
            basis[:, 1, 1:] = lower * (degree / width[:, None])
            basis[:, 1, :-1] -= basis[:, 1, 1:].copy()
            bases.append(basis)
            index.append(span)
        if len(bases) == 1:
            jet = bases[0] @ self.net[index[0]]
            return jet[:, 0], jet[:, 1:]
        patches = self.net[index[0], :, index[1]]
        rows = (bases[0] @ patches.reshape(*patches.shape[:2], -1)).reshape(len(at), 2, *patches.shape[2:])
        jet = bases[1][:, None] @ rows
        return jet[:, 0, 0], jet[:, [1, 0], [0, 1]]

    def between(self, axis: int, low: float, high: float) -> Bezier:
        """The part between two values of a parameter. Beyond its breaks, the function repeats."""
        breaks, net = self.breaks[axis], self.net
        if low == breaks[0] and high == breaks[-1]:
            return self
        period = breaks[-1] - breaks[0]
        if low < breaks[0] or high > breaks[-1]:
            breaks = breaks + period * math.floor((low - breaks[0]) / period)
            breaks, net = np.append(breaks, breaks[1:] + period), np.concatenate([net, net], 2 * axis)
        first = int(np.searchsorted(breaks[1:-1], low, side="right"))
        last = max(first, int(np.searchsorted(breaks[1:-1], high, side="left")))
        before = (slice(None),) * (2 * axis)
        net = net[*before, first : last + 1].copy()
        for span in {first, last}:
            start, end = breaks[span : span + 2].tolist()
            if low > start or high < end:
                shares = (max(low, start) - start) / (end - start), (min(high, end) - start) / (end - start)
                matrix = _shortening(
                    net.shape[2 * axis + 1] - 1, round(shares[0], _SHARE_DECIMALS), round(shares[1], _SHARE_DECIMALS)
                )
                net[*before, span - first] = transform(matrix, net[*before, span - first], 2 * axis)
        kept = np.concatenate([[low], breaks[first + 1 : last + 1], [high]])
        return Bezier((*self.breaks[:axis], kept, *self.breaks[axis + 1 :]), net)

    def divided(self, count: int) -> Array:
        """A curve's coefficients with each span cut into `count` equal parts: (spans, count * (degree + 1), c)."""
        degree = self.net.shape[1] - 1
        return np.concatenate([_shortening(degree, i / count, (i + 1) / count) for i in range(count)]) @ self.net

    def within(self, box: Array) -> Bezier:
        """The part over a (k, 2) box."""
        result = self
        for axis, (low, high) in enumerate(box.tolist()):
            result = result.between(axis, low, high)
        return result

    def hodograph(self, axis: int) -> Bezier:
        """A positive multiple of the derivative, with coefficients about as long as the legs of the control net.

        Takes 4 homogeneous components and gives 3. If rational, it is the numerator of the quotient rule.
        """
        points, weights = self.net[..., :3], self.net[..., 3:]
        steps = np.diff(self.net, axis=2 * axis + 1)
        if np.ptp(weights) < _EQUAL_WEIGHTS:
            return Bezier(self.breaks, steps[..., :3] / weights.max())
        numerator = _product(steps[..., :3], weights) - _product(steps[..., 3:], points)
        return Bezier(self.breaks, numerator / weights.min() ** 2)


def _product(a: Array, b: Array) -> Array:
    """Multiplies a net of 3 components and a net of 1, span by span, by convolution in the scaled Bernstein basis."""

    def scale(net: Array) -> Array:
        factors = np.ones(())
        for size in net.shape[1:-1:2]:
            factors = np.multiply.outer(factors, _binomials(size - 1)[None])
        return factors[..., None]

    a, b = a * scale(a), b * scale(b)
    sizes = zip(a.shape[:-1], b.shape[:-1], strict=True)
    result = np.zeros([*(m + n - 1 if i % 2 else m for i, (m, n) in enumerate(sizes)), 3])
    for index in np.ndindex(a.shape[1:-1:2]):
        term, target = [slice(None)] * a.ndim, [slice(None)] * a.ndim
        term[1:-1:2] = [slice(i, i + 1) for i in index]
        target[1:-1:2] = [slice(i, i + n) for i, n in zip(index, b.shape[1:-1:2], strict=True)]
        result[*target] += a[*term] * b
    return result / scale(result)
