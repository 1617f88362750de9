"""Informal propositions 1 to 4: the used part of a B-spline or an offset does not intersect itself."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from ..store.instance import Instance

_SUBJECTS = frozenset(("b_spline_curve", "b_spline_surface", "offset_curve_3d", "offset_surface"))


@dataclass(frozen=True, slots=True)
class Outcome:
    instance: int
    result: Literal["clear", "crosses", "undecided"]
    point: tuple[float, ...] | None
    reason: str


def examine(faces: Iterable[Instance], tolerance: float, radians_per_unit: float = 1.0) -> list[Outcome]:
    pending = list(faces)
    seen = set(pending)
    while pending:
        found = {member for members in pending.pop().references.values() for member in members} - seen
        seen |= found
        pending += found
    return [Outcome(i.id, "undecided", None, "not examined") for i in seen if i.labels & _SUBJECTS]
