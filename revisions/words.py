"""Puts motions and changed features into words."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np
from scipy.spatial.transform import Rotation

from ..geometry.comparing.features import Change, Feature, Surface, beside
from ..geometry.comparing.samples import Spread, moved
from ..geometry.evaluation.placements import cross, lengths
from ..geometry.ragged import Array
from ..wording import counted, counted_notes, rounded, some_of
from .results import DiffResult, Motion

# In radians. A smaller turn is what rounding leaves, and directions that differ by less are parallel.
_NO_TURN, _PARALLEL = 1e-6, 2e-3
# An axis goes through a part if it passes the centroid within so many radii of gyration.
_THROUGH = 2
_MOST_IN_A_SUMMARY = 4


def listed(point: Array) -> list[float]:
    return (point.round(9) + 0.0).tolist()


def motion_of(matrix: Array, part: Spread | None = None) -> Motion:
    """The words say how the centroid of the one `part` moves, or else the origin."""
    turn = Rotation.from_matrix(matrix[:3, :3]).as_rotvec()
    angle = float(lengths(turn))
    axis = turn / angle if angle > _NO_TURN else None
    centre = np.zeros(3) if part is None else part.centroids[0]
    way = moved(centre, matrix) - centre
    text = _shift(way)
    if axis is not None:
        text = f"turned {rounded(np.degrees(angle))}° about {_direction(axis)}"
        # From the centre straight to the axis of the screw that every rigid motion is (Chasles's theorem).
        arm = (way - (way @ axis) * axis + cross(axis, way) / np.tan(angle / 2)) / 2
        if part is not None and _is_seen(arm) and lengths(arm) <= _THROUGH * np.sqrt(np.trace(part.covariances[0])):
            text, way = f"{text} through {point_text((centre + arm).tolist())}", (way @ axis) * axis
        text += f" and {_shift(way)}" if _is_seen(way) else ""
    rotation = (matrix[:3, :3].round(12) + 0.0).tolist()
    degrees = 0.0 if axis is None else round(float(np.degrees(angle)), 7)
    return Motion(rotation, listed(matrix[:3, 3]), degrees, None if axis is None else listed(axis), text)


def _is_seen(way: Array) -> bool:
    return rounded(float(lengths(way))) != "0"


def point_text(point: Sequence[float]) -> str:
    return f"({', '.join(map(rounded, point))})"


def _direction(vector: Array) -> str:
    if np.sort(np.abs(vector))[1] > _PARALLEL * lengths(vector):
        return point_text(vector.tolist())
    axis = int(np.abs(vector).argmax())
    return ("+" if vector[axis] > 0 else "-") + "xyz"[axis]


def _shift(way: Array) -> str:
    direction = _direction(way)
    return f"moved {rounded(float(lengths(way)))} mm" + (
        f", by {direction}" if direction[0] == "(" else f" in {direction}"
    )


def describe(change: Change, tolerance: float) -> str:
    old, new = change.old, change.new
    if not old or not new:
        if feature := old or new:
            return f"{_noun(feature)} {'removed' if old else 'added'}"
        faces = counted(len({after for _, after in change.trimmed}), "face")
        return f"a vertex or an edge of {faces} lies elsewhere" if change.is_outline else f"{faces} trimmed or extended"
    if change.shift is not None:
        return f"{_noun(new)} {_shift(change.shift)}"
    if old.bores and new.bores and _are_parallel(old.bores[0], new.bores[0]) and _kind(old) == _kind(new):
        way = -beside(old.bores[0].point, new.bores[0])
        words = [f"{_diameters(old)} -> {_diameters(new)} mm"] * (_diameters(old) != _diameters(new))
        if words or lengths(way) > tolerance:
            words = words or [f"{_diameters(new)} mm"]
            return f"{_kind(new)} {', '.join(words + [_shift(way)] * bool(lengths(way) > tolerance))}"
    if (before := _one_surface(old)) and (after := _one_surface(new)) and _are_parallel(before, after):
        if before.kind == after.kind == "plane":
            return f"face {_shift(after.direction * ((after.point - before.point) @ after.direction))}"
        if before.kind == after.kind and abs(before.radius - after.radius) > tolerance:
            return f"radius {rounded(abs(before.radius))} -> {rounded(abs(after.radius))} mm"
    counts = len(old.listed), len(new.listed)
    return f"{counted(counts[0], 'face')} reshaped" + f" into {counts[1]:,}" * (counts[0] != counts[1])


def _noun(feature: Feature) -> str:
    if feature.bores:
        return f"{_kind(feature)} {_diameters(feature)} mm"
    if (surface := _one_surface(feature)) and surface.kind == "cylinder":
        return f"round of radius {rounded(abs(surface.radius))} mm"
    return "face" if len(feature.listed) == 1 else counted(len(feature.listed), "face")


def _kind(feature: Feature) -> str:
    return "hole" if feature.bores[-1].radius < 0 else "cylinder"


def _diameters(feature: Feature) -> str:
    return "/".join(rounded(2 * abs(each.radius)) for each in feature.bores)


def _are_parallel(a: Surface, b: Surface) -> bool:
    return bool(lengths(cross(a.direction, b.direction)) < _PARALLEL)


def _one_surface(feature: Feature) -> Surface | None:
    """Gives the plane or the cylinder on which all its faces lie."""
    if not feature.surfaces or (first := feature.surfaces[0]).kind == "other":
        return None
    alike = (
        each.kind == first.kind and _are_parallel(each, first) and rounded(each.radius) == rounded(first.radius)
        for each in feature.surfaces
    )
    return first if all(alike) else None


def summary_of(result: DiffResult) -> str:
    """Says in one line what changed."""
    words = {"same": ["same shape"], "unknown": [f"not compared: {some_of(result.not_compared)}"]}.get(result.shape, [])
    words += ["a mirror image"] * result.mirrored + ([f"the whole {result.motion.text}"] if result.motion else [])
    is_assembly = result.is_assembly
    changes = [f"{each.component}: " * is_assembly + each.text for each in result.changes if not result.mirrored]
    placed = [each.text for each in result.components if each.change not in ("changed", "renamed")]
    renamed = [each.text for each in result.components if each.change == "renamed"]
    words += counted_notes(Counter(placed + changes + renamed))
    pmi = Counter(each.what for each in result.other if each.what in ("dimension", "tolerance", "datum"))
    words += [f"{', '.join(counted(count, what) for what, count in sorted(pmi.items()))} changed"] * bool(pmi)
    more = len(words) - _MOST_IN_A_SUMMARY
    return "; ".join(words[:_MOST_IN_A_SUMMARY] + [f"and {more:,} more"] * (more > 0)) or result.shape
