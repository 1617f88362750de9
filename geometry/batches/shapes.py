"""Curves, or surfaces, of all families behind one interface, in millimetres and within the budget."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..budget import Budget
from ..evaluation.placements import lengths
from ..ragged import Array, Ragged, best, expand, finite
from .family import Family

# In steps of the budget: how much one call of a family is given, which bounds the memory that it takes.
_BLOCK = 400_000
_MOST_ITERATIONS = 25
# In millimetres. A search has settled once its next step would be this short, or this share of what it misses by.
_SETTLED = 1e-10
_SETTLED_SHARE = 1e-3
_ROUGHLY_SETTLED = 0.2
# A point that stays farther off than so many millimetres is sought again from so many starts. Only gaps that could be
# reported get the longest search.
_RETRIES = ((1e-5, 4), (5e-3, 24))
# A joint this near an end of a range, as a share of the range, is no reason for a further span.
_NEAR_END = 1e-6


class Feet(NamedTuple):
    """The feet of perpendiculars on shapes: (n, d) parameters, (n, 3) points and (n, d, 3) derivatives."""

    at: Array
    points: Array
    partials: Array


class Shapes:
    """Shape `i` belongs to model `models[i]`, whose length unit there is `millimetres[i]`.

    Each part is a family and the numbers that its members have here. A shape in no family gives NaN, and so does
    any shape of a model whose budget is used up. `which` is (n,), and picks a shape for each point.
    """

    def __init__(
        self, dimension: int, parts: Sequence[tuple[Family, Array]], models: Array, millimetres: Array, budget: Budget
    ) -> None:
        count = len(models)
        self.models, self._millimetres, self._budget = models, millimetres, budget
        self._families = [family for family, _ in parts]
        self._family, self._member = np.full(count, -1), np.zeros(count, dtype=int)
        # As in `Family`.
        self.box = np.tile([0.0, 1.0], (count, dimension, 1))
        self.periods, self.poles = np.zeros((count, dimension)), np.full((count, dimension, 2), np.nan)
        self.steps, self.gauss_points = np.ones(count), np.full(count, 2)
        self.is_exact = np.ones(count, dtype=bool)
        for number, (family, own) in enumerate(parts):
            self._family[own], self._member[own] = number, np.arange(len(own))
            self.box[own], self.periods[own], self.poles[own] = family.box, family.periods, family.poles
            self.steps[own], self.gauss_points[own], self.is_exact[own] = (
                family.steps,
                family.gauss_points,
                family.is_exact,
            )
        self.joints: list[Ragged] = []
        for axis in range(dimension):
            lists = [(own, family.joints(axis)) for family, own in parts]
            owners = np.concatenate([np.empty(0, dtype=int), *(own.repeat(each.counts) for own, each in lists)])
            self.joints.append(
                Ragged.of(owners, np.concatenate([np.empty(0), *(each.values for _, each in lists)]), count)
            )

    def evaluate(self, which: Array, at: Array) -> tuple[Array, Array]:
        """(n, d) parameters to (n, 3) points and (n, d, 3) derivatives. Beyond its seam, a closed shape repeats."""
        points, partials = np.full((len(at), 3), np.nan), np.full((*at.shape, 3), np.nan)
        for family, own in self._by_family(which):
            shapes = which[own]
            inside = at[own] if family.is_exact else self._wrapped(shapes, at[own])
            found, slopes = family.evaluate(self._member[shapes], inside)
            scales = self._millimetres[shapes, None]
            points[own], partials[own] = found * scales, slopes * scales[:, None]
        return points, partials

    def project(self, which: Array, points: Array, near: Array | None = None, *, roughly: bool = False) -> Feet:
        """For each of (n, 3) points, a point of its shape that is nearer to it than those round about.

        The search starts at the parameters `near`, if they are given. `improve` looks further afield. `roughly` is
        enough to tell on which side of a surface a point is.
        """
        at = np.full((len(points), self.box.shape[1]), np.nan) if near is None else self._wrapped(which, near)
        unknown = np.arange(len(points)) if near is None else np.flatnonzero(self.is_exact[which])
        at[unknown] = self._starts(which[unknown], points[unknown], 1)[:, 0]
        return self._descend(which, points, at, _ROUGHLY_SETTLED if roughly else _SETTLED_SHARE)

    def improve(self, which: Array, points: Array, feet: Feet, count: int, chosen: Array) -> None:
        """Searches again from `count` starts for the points that the mask marks, in case it found the wrong fold."""
        far = np.flatnonzero(chosen & ~self.is_exact[which])
        for block in np.array_split(far, 1 + len(far) * count // _BLOCK) if len(far) else ():
            starts = self._starts(which[block], points[block], count).reshape(-1, self.box.shape[1])
            given = np.isfinite(starts[:, 0])
            owners = block.repeat(count)[given]
            found = self._descend(which[owners], points[owners], starts[given])
            misses = finite(lengths(found.points - points[owners]), np.inf)
            nearest = best(-misses, owners)
            owners = owners[nearest]
            is_better = misses[nearest] < (1 - _SETTLED_SHARE) * lengths(feet.points[owners] - points[owners])
            for old, new in zip(feet, found, strict=True):
                old[owners[is_better]] = new[nearest[is_better]]

    def nearest(self, which: Array, points: Array) -> Feet:
        """As `project`, but a point that is left off its shape is sought again, ever more widely."""
        feet = self.project(which, points)
        for limit, count in _RETRIES:
            self.improve(which, points, feet, count, lengths(feet.points - points) > limit)
        return feet

    def spans_between(self, which: Array, axis: int, low: Array, high: Array) -> Array:
        """(n,): into how many spans the joints divide each range of a parameter."""
        first, last = self._joint_numbers(which, axis, low, high)
        return last - first + 1

    def divide(self, which: Array, axis: int, starts: Array, ends: Array) -> tuple[Array, Array]:
        """Cuts ranges, which may run backwards, at the joints. Returns each span's range and its (m, 2) limits."""
        low, high = np.minimum(starts, ends), np.maximum(starts, ends)
        first, last = self._joint_numbers(which, axis, low, high)
        owners, ranks = expand(last - first + 1)
        backwards = (ends < starts)[owners]
        numbers = np.where(backwards, last[owners] - ranks, first[owners] + ranks)
        limits = np.stack([low[owners], high[owners]], 1)
        joints = self.joints[axis]
        for side, inner in enumerate((numbers > first[owners], numbers < last[owners])):
            shapes = which[owners[inner]]
            periods = self.periods[shapes, axis]
            laps, ranks = np.divmod(numbers[inner] - 1 + side, joints.counts[shapes] - (periods > 0))
            limits[inner, side] = joints.values[joints.starts[shapes] + ranks] + laps * periods
        return owners, np.where(backwards[:, None], limits[:, ::-1], limits)

    def _joint_numbers(self, which: Array, axis: int, low: Array, high: Array) -> tuple[Array, Array]:
        """How many joints lie before each end of a range, counted on through the laps of a closed shape."""
        joints, periods = self.joints[axis], self.periods[which, axis]
        margins = _NEAR_END * (high - low)
        numbers: list[Array] = []
        for values in (low + margins, high - margins):
            laps = finite(np.floor((values - self.box[which, axis, 0]) / periods))
            ranks = joints.rank(which, values - laps * periods)
            numbers.append(ranks + laps.astype(int) * (joints.counts[which] - 1).clip(0))
        return numbers[0], np.maximum(*numbers)

    def _wrapped(self, which: Array, at: Array) -> Array:
        low, high, periods = self.box[which, :, 0], self.box[which, :, 1], self.periods[which]
        inside = at.clip(low, high)
        return np.where((periods > 0) & (inside != at), low + (at - low) % periods, inside)

    def _by_family(self, which: Array, factor: int = 1) -> Iterator[tuple[Family, Array]]:
        """The positions in `which` of each family's members, in blocks, as far as the budget pays for them."""
        paid = self._budget.spend(self.models[which], factor * self.steps[which])
        numbers = np.where(paid, self._family[which], -1)
        for number in np.flatnonzero(np.bincount(numbers + 1)[1:]).tolist():
            family, own = self._families[number], np.flatnonzero(numbers == number)
            size = max(1, int(_BLOCK / max(8, family.steps.max())))
            for start in range(0, len(own), size):
                yield family, own[start : start + size]

    def _starts(self, which: Array, points: Array, count: int) -> Array:
        """(n, count, d), with NaN where a family offers fewer."""
        at = np.full((len(points), count, self.box.shape[1]), np.nan)
        for family, own in self._by_family(which, 2):
            found = family.start(self._member[which[own]], points[own] / self._millimetres[which[own], None], count)
            at[own, : found.shape[1]] = found
        return at

    def _descend(self, which: Array, points: Array, at: Array, settled: float = _SETTLED_SHARE) -> Feet:
        """Gauss-Newton steps for each point until it settles. A step that leads farther off is shortened."""
        feet, partials = self.evaluate(which, at)
        active = np.flatnonzero(~self.is_exact[which])
        shares = np.ones(len(at))
        for _ in range(_MOST_ITERATIONS):
            if not len(active):
                break
            misses, shapes = points[active] - feet[active], which[active]
            steps = self._step(shapes, at[active], partials[active], misses) * shares[active, None]
            gaps = lengths(misses)
            moving = lengths(np.einsum("nd,ndc->nc", steps, partials[active])) > _SETTLED + settled * gaps
            active, shapes = active[moving], shapes[moving]
            trials = self._wrapped(shapes, at[active] + steps[moving])
            found, slopes = self.evaluate(shapes, trials)
            nearer = lengths(points[active] - found) < gaps[moving]
            moved = active[nearer]
            at[moved], feet[moved], partials[moved] = trials[nearer], found[nearer], slopes[nearer]
            shares[active] = np.where(nearer, np.minimum(1, 2 * shares[active]), shares[active] / 4)
        return Feet(at, feet, partials)

    def _step(self, which: Array, at: Array, partials: Array, misses: Array) -> Array:
        """(n, d): the least-squares step, which leaves a parameter alone where it is held at the shape's border."""
        speeds = lengths(partials)
        units = finite(partials / speeds[..., None])
        pulls = np.einsum("ndc,nc->nd", units, misses)
        low, high, is_open = self.box[which, :, 0], self.box[which, :, 1], self.periods[which] == 0
        held = is_open & (((at <= low) & (pulls < 0)) | ((at >= high) & (pulls > 0)))
        pulls[held] = 0
        if at.shape[1] == 2:
            # The damping keeps the step finite where the two derivatives are parallel.
            cosines = np.where(held.any(1), 0, np.einsum("nc,nc->n", units[:, 0], units[:, 1]))[:, None]
            pulls = (pulls - cosines * pulls[:, ::-1]) / (1 + 1e-9 - cosines**2)
        # Near a pole a short way in space is a long way in the parameters.
        longest = (high - low) / 4
        return finite(pulls / speeds).clip(-longest, longest)
