"""Reads the common kinds of geometry from a table, many at once.

Whatever is of another kind, or is written in an odd way, is left for `evaluation/`, which evaluates it or says why not.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..evaluation.placements import OMITTED, PARALLEL, build_axes, unit_vectors
from ..ragged import Array, Ragged, anywhere, expand, maxima, minima, sums
from ..table import InstanceTable, members
from .splines import Splines

# Squares and cubes of such numbers are still finite.
LARGEST = 1e60
_HIGHEST_DEGREE = 32
# Weights that differ by more than this leave no digit of the smaller.
_WEIGHT_RANGE = 1e12


def triples(table: InstanceTable, rows: Array, attribute: str = "coordinates") -> Array:
    """Reads (n, 3) numbers, with NaN where neither two nor three are written. With two, z is 0."""
    lists = table.numbers(rows, attribute)
    result = np.full((len(rows), 3), np.nan)
    for size in (2, 3):
        own = np.flatnonzero(lists.counts == size)
        result[own] = 0
        result[own, :size] = lists.values[lists.starts[own, None] + np.arange(size)]
    result[~(np.abs(result) < LARGEST).all(1)] = np.nan
    return result


def directions(table: InstanceTable, rows: Array) -> Array:
    """Reads (n, 3) unit vectors, with NaN for a direction that is unusable."""
    return unit_vectors(triples(table, rows, "direction_ratios"))


def frames(table: InstanceTable, rows: Array) -> tuple[Array, Array, Array]:
    """Reads placements: (n, 3) origins and (n, 3, 3) axes, or NaN; and whether the two directions are parallel."""
    axis, ref_direction = (
        np.where(table.refers(rows, name)[:, None], directions(table, table.one(rows, name)), OMITTED)
        for name in ("axis", "ref_direction")
    )
    axes, sines = build_axes(axis, ref_direction)
    return triples(table, table.one(rows, "location")), axes, sines < PARALLEL


def spline_curves(table: InstanceTable, rows: Array) -> Iterator[tuple[Splines, Array]]:
    """Yields a family for each degree, with the positions of its members in `rows`. A polyline has degree 1."""
    is_polyline = table.has(rows, "polyline")
    for attribute, own in (("points", is_polyline), ("control_points_list", table.has(rows, "b_spline_curve"))):
        if len(own := np.flatnonzero(own & (is_polyline == (attribute == "points")))):
            control = table.many(rows[own], attribute)
            degrees = np.where(is_polyline[own], 1, table.number(rows[own], "degree"))
            knots = _knots(table, rows[own], degrees, control.counts, ("knots", "knot_multiplicities"))
            for family, chosen in _families(table, rows[own], control, [degrees], [knots]):
                yield family, own[chosen]


def spline_surfaces(table: InstanceTable, rows: Array) -> Iterator[tuple[Splines, Array]]:
    if not len(own := np.flatnonzero(table.has(rows, "b_spline_surface"))):
        return
    rows = rows[own]
    control = table.many(rows, "control_points_list")
    heights, widths = _grid_sizes(table, rows, "_control_points_list_rows")
    is_rational = table.has(rows, "rational_b_spline_surface")
    fits = (heights * widths == control.counts) & (
        ~is_rational | (_grid_sizes(table, rows, "_weights_data_rows")[1] == widths)
    )
    degrees = [np.where(fits, table.number(rows, f"{name}_degree"), np.nan) for name in "uv"]
    knots = [
        _knots(table, rows, degree, count, (f"{name}_knots", f"{name}_multiplicities"))
        for name, degree, count in zip("uv", degrees, (heights, widths), strict=True)
    ]
    for family, chosen in _families(table, rows, control, degrees, knots):
        yield family, own[chosen]


def _grid_sizes(table: InstanceTable, rows: Array, attribute: str) -> tuple[Array, Array]:
    """Counts the rows of each list of lists, and gives their length, or 0 where they differ in that."""
    lists = table.numbers(rows, attribute)
    owners, sizes = members(lists)
    longest = maxima(sizes, owners, len(rows), 0)
    return lists.counts, np.where(longest == minima(sizes, owners, len(rows)), longest, 0).astype(int)


def _knots(table: InstanceTable, rows: Array, degrees: Array, counts: Array, names: tuple[str, str]) -> Ragged:
    """Lists each knot as often as it counts. The list is empty where the knots do not fit."""
    count = len(rows)
    sound = (degrees >= 1) & (degrees <= _HIGHEST_DEGREE) & (degrees % 1 == 0) & (degrees < counts)
    degrees = np.where(sound, degrees, 1).astype(int)
    sizes = counts + degrees + 1
    written, repeats = (table.numbers(rows, name) for name in names)
    owners, values = members(written)
    repeat_owners, multiplicities = members(repeats)
    is_explicit = (
        sound
        & (written.counts == repeats.counts)
        & (sums(multiplicities, repeat_owners, count) == sizes)
        & ~anywhere((multiplicities < 1) | (multiplicities % 1 != 0), repeat_owners, count)
        & ~anywhere(~(np.abs(values) < LARGEST), owners, count)
        & ~anywhere((np.diff(values) <= 0) & (np.diff(owners) == 0), owners[1:], count)
    )
    times = multiplicities[is_explicit[repeat_owners]].astype(int)
    explicit = owners[is_explicit[owners]].repeat(times), values[is_explicit[owners]].repeat(times)

    is_uniform = table.has(rows, "uniform_curve", "uniform_surface")
    is_bezier = table.has(rows, "bezier_curve", "bezier_surface") & ((counts - 1) % degrees == 0)
    is_implied = is_uniform | is_bezier | table.has(rows, "quasi_uniform_curve", "quasi_uniform_surface", "polyline")
    owners, ranks = expand(np.where(sound & is_implied & ~is_explicit, sizes, 0))
    uniform = ranks - degrees[owners]
    clamped = uniform.clip(0, (counts - degrees)[owners])
    values = np.select([is_uniform[owners], is_bezier[owners]], [uniform, np.ceil(clamped / degrees[owners])], clamped)
    knots = Ragged.of(np.append(explicit[0], owners), np.append(explicit[1], values), count)

    usable = np.flatnonzero(knots.counts)
    usable = usable[
        knots.values[knots.starts[usable] + degrees[usable]] < knots.values[knots.starts[usable] + counts[usable]]
    ]
    owners, values = knots.take(usable)
    return Ragged.of(usable[owners], values, count)


def _families(
    table: InstanceTable, rows: Array, control: Ragged, degrees: list[Array], knots: list[Ragged]
) -> Iterator[tuple[Splines, Array]]:
    count, owners = len(rows), members(control)[0]
    points = np.column_stack([triples(table, control.values), np.ones(len(owners))])
    written = table.numbers(rows, "weights_data")
    is_rational = table.has(rows, "rational_b_spline_curve", "rational_b_spline_surface")
    weighted = is_rational & (written.counts == control.counts)
    points[weighted[owners], 3] = written.take(np.flatnonzero(weighted))[1]
    heaviest = maxima(points[:, 3], owners, count)[owners]
    faulty = np.isnan(points[:, 0]) | ~(points[:, 3] > np.abs(heaviest) / _WEIGHT_RANGE)
    points[:, 3] /= heaviest
    sound = (
        (weighted == is_rational) & ~anywhere(faulty, owners, count) & np.all([each.counts > 0 for each in knots], 0)
    )
    by_spline, table_of_degrees = Ragged(control.counts, points), np.stack(degrees, 1)
    for degree in np.unique(table_of_degrees[sound], axis=0):
        own = np.flatnonzero(sound & (table_of_degrees == degree).all(1))
        parts = [Ragged(each.counts[own], each.take(own)[1]) for each in (by_spline, *knots)]
        yield Splines(degree.astype(int).tolist(), parts[1:], parts[0]), own
