"""Proves by subdivision that a part of a shape does not meet itself, or finds where it does."""

import itertools
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..evaluation.attributes import Array, Undecidable
from ..evaluation.bezier import Bezier
from ..evaluation.placements import lengths
from ..evaluation.projection import descend
from ..evaluation.shape import LOOSE_ROUNDING, ROUNDING, extent, spaced
from .cells import Cell
from .half_spaces import CURVE_MARGIN, directions, in_half_space, is_injective, separation
from .used_part import UsedPart

# Two points within the tolerance may be mere neighbours along the shape. They are a crossing if the way from one
# to the other, along the shape, strays this many times farther than they are apart.
_SURELY_A_LOOP = 100
# They are neighbours if it strays less than this many times as far.
_SURELY_NEIGHBOURS = 10
# So many control points cost as much as one more pair of cells.
_POINTS_PER_STEP = 1000
_TRIALS = 48
# The least tolerance, as a share of the size: below it the arithmetic itself is not to be trusted.
_LEAST_TOLERANCE = 1e-11
# Legs so short that a whole row of them adds up to this share of the tolerance point nowhere in particular.
_NEGLIGIBLE_LEGS = 0.1
# Cropping a cell to the face pays only if some parameter shrinks below this share of its range.
_WORTH_CROPPING = 0.9
# A cell this many times shorter than the tolerance is cut no further, as smaller ones would tell nothing new.
_FINEST_CUT = 8
# Nor is a cell whose range is this share of the greatest parameter, which floating point can hardly halve.
_NARROWEST = 1e-12
# Added to how much a cell turns, so that a straight cell is also cut in the end.
_BASE_TURN = 0.01
# A weak preference for wide cells, so that a crease, which no cut straightens, does not take every cut.
_WIDTH_EXPONENT = 0.25
# A crossing is refined to this share of the tolerance, so that its gap is surely within it.
_REFINEMENT = 1e-3
_NONE = np.empty((0, 3))

_Pair = tuple[Cell, Cell]


class _Pole(NamedTuple):
    """A side of a surface's box, where `axis` has the value `parameter`, that collapses to one (3,) point."""

    axis: int
    parameter: float
    point: Array


def find_crossing(part: UsedPart, bezier: Bezier, error: float, budget: int) -> Array | None:
    """The (3,) point of a crossing, or None if there is none.

    `bezier` matches the part to within `error`, apart from a translation.
    """
    return _Search(part, bezier, error).run(budget)


class _Search:
    def __init__(self, part: UsedPart, bezier: Bezier, error: float) -> None:
        self._part, self._error = part, error
        outline = Cell(bezier, [])
        self._tolerance = max(part.tolerance, _LEAST_TOLERANCE * outline.size)
        # The widest gap that still counts as closed at a seam, a pole or a knot.
        self._weld = max(self._tolerance, ROUNDING * outline.size) + 2 * error
        self._periods = part.shape.periods(LOOSE_ROUNDING * outline.size if part.closed else self._weld, part.box)
        self._poles = [
            _Pole(axis, limits[side], border[0])
            for axis, limits in enumerate(outline.limits if len(part.box) == 2 else ())
            for side in (0, -1)
            if extent(border := outline.grid.swapaxes(0, axis)[side]) <= self._weld
        ]
        self._whole = Cell(bezier, [self._hodograph(bezier, axis) for axis in range(len(part.box))])
        self._used: dict[Cell, Cell | None] = {}
        self._crosses_at_bounds = False
        for axis in range(len(part.box)):
            net = np.moveaxis(bezier.net[..., :3] / bezier.net[..., 3:], (2 * axis, 2 * axis + 1), (0, 1))
            if lengths(net[1:, 0] - net[:-1, -1]).max(initial=0) > self._weld:
                raise Undecidable("the B-spline is not continuous")

    def run(self, budget: int) -> Array | None:
        pending = deque([(self._whole, self._whole)])
        suspects: list[_Pair] = []
        spent, next_look = 0.0, 256
        reason = "no crossing was found, but the search ran out of steps before it could exclude one"
        while spent < budget:
            if not pending:
                return None
            a, b = pending.popleft()
            spent += 1 + (len(a.hull) + len(b.hull)) / _POINTS_PER_STEP
            touching = self._touch(a, b)
            if not self._is_clear(a, b, touching):
                if not touching:
                    suspects.append((a, b))
                if not (smaller := self._divide(a, b, touching)):
                    reason = "it comes too near to itself to tell whether it crosses"
                    break
                used = ((self._used_of(a), self._used_of(b)) for a, b in smaller)
                pending += ((a, b) for a, b in used if a and b)
            if spent >= next_look:
                next_look *= 2
                if (point := self._witness(suspects)) is not None:
                    return point
                if self._crosses_at_bounds:
                    # The part can no longer be proved clear, so look only a little longer for a sure crossing.
                    budget = min(budget, 2048)
        if (point := self._witness([*suspects, *pending])) is None:
            at_bounds = "it meets itself too near the face's bounds to tell on which side of them"
            raise Undecidable(at_bounds if self._crosses_at_bounds else reason)
        return point

    def _hodograph(self, bezier: Bezier, axis: int) -> Bezier:
        """The hodograph, with zero for legs whose direction is only rounding: along a pole, or at repeated points."""
        hodograph = bezier.hodograph(axis)
        grid = hodograph.grid.copy()
        grid[lengths(grid) <= _NEGLIGIBLE_LEGS * self._tolerance / grid.shape[axis]] = 0
        for pole in self._poles:
            if pole.axis != axis:
                grid.swapaxes(0, pole.axis)[0 if pole.parameter == bezier.breaks[pole.axis][0] else -1] = 0
        return Bezier(bezier.breaks, grid.reshape(hodograph.net.shape))

    def _used_of(self, cell: Cell) -> Cell | None:
        """The cell, less what is surely outside the face."""
        if not (region := self._part.region):
            return cell
        if cell not in self._used:
            whole = np.array(cell.limits)
            box = region.bounds_within(whole)
            worthwhile = box is not None and (np.diff(box) < _WORTH_CROPPING * np.diff(whole)).any()
            self._used[cell] = None if box is None else cell.within(box) if worthwhile else cell
            if kept := self._used[cell]:
                self._used[kept] = kept
        return self._used[cell]

    def _touch(self, a: Cell, b: Cell) -> bool:
        """Whether their parameters adjoin, directly or at a seam."""
        return all(
            max(p[0], q[0]) <= min(p[1], q[1]) or (period and (min(p[0], q[0]), max(p[1], q[1])) == whole)
            for p, q, whole, period in zip(a.limits, b.limits, self._whole.limits, self._periods, strict=True)
        )

    def _is_clear(self, a: Cell, b: Cell, touching: bool) -> bool:
        if touching:
            return self._is_simple([a] if a is b else [a, b])
        needed = self._tolerance + 2 * self._error
        if np.maximum(a.low - b.high, b.low - a.high).max() > needed:
            return True
        gap = separation(a.hull, b.hull)
        if gap > needed or any(self._meet_only_at(pole, a, b) for pole in self._poles):
            return True
        joint = self._whole.within(self._spanning(a, b))
        return gap > 2 * self._error + joint.size / _SURELY_NEIGHBOURS or self._is_simple([joint])

    def _is_simple(self, cells: list[Cell]) -> bool:
        """Whether adjoining cells are one-to-one together, or too small or thin to hold a crossing that counts."""
        # A loop shorter than twice the tolerance stays within the tolerance of its start.
        # So where a cell is that thin along a parameter, its derivatives by that parameter are left out.
        width = 2 * self._tolerance / len(cells)
        derivatives = [
            np.concatenate([p.derivatives[axis] if p.is_wider(axis, width) else _NONE for p in cells])
            for axis in range(len(self._periods))
        ]
        if is_injective(derivatives):
            return True
        if len(derivatives) == 1:
            legs = np.concatenate([cell.short_legs() for cell in cells])
            chord, sizes = legs.sum(0), lengths(legs)
            # A loop is at most three times as long as its legs that turn 60 degrees or more from the chord.
            if 3 * sizes[2 * legs @ chord <= sizes * lengths(chord)].sum() <= 2 * self._tolerance:
                return True
        hull = np.concatenate([cell.hull for cell in cells])
        hull = hull - hull.mean(0)
        axes = np.linalg.eigh(hull.T @ hull)[1]
        sizes = np.ptp(hull @ axes, axis=0)
        if lengths(sizes) <= self._tolerance:
            return True
        advances = (np.sign(units @ axes[:, 2]) for units in derivatives if len(units))
        return bool(lengths(sizes[:2]) <= 2 * self._tolerance) and any(abs(s.sum()) == len(s) for s in advances)

    def _meet_only_at(self, pole: _Pole, a: Cell, b: Cell) -> bool:
        if pole.parameter not in a.limits[pole.axis] or pole.parameter not in b.limits[pole.axis]:
            return False
        rays = directions(np.concatenate([a.hull - pole.point, pole.point - b.hull]), self._weld)
        return in_half_space(rays, CURVE_MARGIN)

    def _spanning(self, a: Cell, b: Cell) -> Array:
        """The least (k, 2) box that holds both, over a seam if that is shorter."""
        box: list[tuple[float, float]] = []
        for p, q, period in zip(a.limits, b.limits, self._periods.tolist(), strict=True):
            first, second = sorted((p, q))
            direct = first[0], max(first[1], second[1])
            around = second[0], first[1] + period
            box.append(around if period and around[1] - around[0] < direct[1] - direct[0] else direct)
        return np.array(box)

    def _divide(self, a: Cell, b: Cell, touching: bool) -> list[_Pair]:
        """The pairs that replace this one after cutting one cell in two, or none if no cut is left.

        Cells that touch are cleared once straight, so are cut where they turn most; others where they are longest.
        """

        def cuts() -> Iterator[tuple[float, Cell, int]]:
            for cell, axis in itertools.product((a, b), range(len(a.limits))):
                (low, high), (start, end) = cell.limits[axis], self._whole.limits[axis]
                if cell.reaches[axis] > self._tolerance / _FINEST_CUT and high - low > _NARROWEST * max(-start, end):
                    straightening = (cell.turns[axis] + _BASE_TURN) * ((high - low) / (end - start)) ** _WIDTH_EXPONENT
                    yield straightening if touching else cell.reaches[axis], cell, axis

        if not (best := max(cuts(), key=lambda cut: cut[0], default=None)):
            return []
        first, second = best[1].halves(best[2])
        if a is b:
            return [(first, first), (second, second), (first, second)]
        other = b if best[1] is a else a
        return [(first, other), (second, other)]

    def _witness(self, suspects: list[_Pair]) -> Array | None:
        """Looks for a crossing on the true shape, in the suspect pairs since the last look."""
        if not suspects:
            return None
        boxes = np.array([a.limits + b.limits for a, b in suspects[:: -1 - len(suspects) // _TRIALS]])
        suspects.clear()
        shape, region, count = self._part.shape, self._part.region, len(self._periods)

        def residual(at: Array) -> tuple[Array, Array]:
            """`at` is (n, 2k): the parameters of a point in each cell of a pair, side by side."""
            points, partials = shape.evaluate(at.reshape(-1, count))
            return points[::2] - points[1::2], np.concatenate([partials[::2], -partials[1::2]], 1)

        at, gaps = descend(residual, boxes.mean(2), boxes[..., 0], boxes[..., 1], _REFINEMENT * self._tolerance)
        for trial in gaps.argsort():
            ends = at[trial].reshape(2, count)
            if gaps[trial] > self._tolerance or (region and any(map(region.surely_misses, ends))):
                continue
            point = shape.points(ends).mean(0)
            if self._detour(ends, point) > max(self._tolerance, _SURELY_A_LOOP * gaps[trial]):
                if not region or all(map(region.surely_holds, ends)):
                    return point
                self._crosses_at_bounds = True
        return None

    def _detour(self, ends: Array, point: Array) -> float:
        """How far the shape strays from `point` between the (2, k) `ends`, going directly or over a seam if less."""
        low, step = self._part.box[:, 0], ends[1] - ends[0]
        detours: list[float] = []
        for laps in itertools.product(*({0.0, period} for period in self._periods.tolist())):
            path: Array = ends[0] + spaced(0, step - np.sign(step) * np.array(laps), 65)
            path = np.where(self._periods > 0, low + np.mod(path - low, self._periods), path)
            detours.append(float(lengths(self._part.shape.points(path) - point).max()))
        return min(detours)
