"""The size of each unit, the units and the uncertainty of each context, and the model's commonest."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ...express.si_units import SI_PREFIXES
from .facts import ContextUnits, Facts
from .outline import Outline

# The two base units in millimetres and radians, as powers of ten.
_BASES = {"metre": 3, "radian": 0}
# Each conversion is two references. This ends a circle of them.
_MOST_REFERENCES = 20


class _Context(NamedTuple):
    length_unit: int | None
    millimetres: float | None
    radians: float | None
    # In its length unit.
    tolerance: float | None


class Units:
    def __init__(self, outline: Outline) -> None:
        self._outline = outline
        self._factors: dict[int, float | None] = {
            unit: self._factor(unit)
            for unit in outline.instances("named_unit")
            if self._is_length(unit) or self._is_angle(unit)
        }
        contexts = outline.instances("global_unit_assigned_context", "global_uncertainty_assigned_context")
        self._contexts = {context: self._context(context) for context in sorted(contexts)}

    def millimetres(self, shape: int | None) -> float | None:
        """The size of a representation's length unit."""
        context = self._outline.first(shape, "context_of_items")
        return self._contexts[context].millimetres if context in self._contexts else None

    def of_shapes(self, face_sets_of: Mapping[int, Sequence[int]]) -> list[ContextUnits]:
        """Gives what `read_contexts` reads from a stored model, in the same order."""
        shapes = self._outline.instances("shape_representation")
        rows: list[ContextUnits] = [
            (shape, *self._contexts.get(context, _Context(None, None, None, None))[1:])
            for shape, face_sets in face_sets_of.items()
            if face_sets or shape in shapes
            for context in self._outline.follow(shape, "context_of_items")
        ]
        return sorted(rows, key=lambda row: (row[1] is None, not face_sets_of[row[0]], row[0]))

    def record(self, facts: Facts) -> None:
        outline = self._outline
        for unit, factor in self._factors.items():
            facts.instances[unit]["_factor"] = factor
        uses = Counter[tuple[str | None, float | None, float | None]]()
        for context, (unit, millimetres, radians, tolerance) in self._contexts.items():
            facts.instances[context] |= {"_millimetres": millimetres, "_radians": radians, "_tolerance": tolerance}
            if unit is not None:
                name = outline.text(unit, "name")
                name = None if name is None else (outline.text(unit, "prefix") or "") + name.lower()
                uses[name, millimetres, tolerance] += len(outline.follow(context, "<context_of_items"))
        if uses:
            commonest = min(uses, key=lambda each: (-uses[each], each[0] is None, each[0], each[2] or math.inf))
            facts.model |= dict(zip(("length_unit", "millimetres", "tolerance"), commonest, strict=True))

    def _is_length(self, unit: int) -> bool:
        return unit in self._outline.instances("length_unit") or self._outline.value(unit, "name") == "metre"

    def _is_angle(self, unit: int) -> bool:
        return unit in self._outline.instances("plane_angle_unit") or self._outline.value(unit, "name") == "radian"

    def _factor(self, unit: int | None) -> float | None:
        """How many millimetres or radians it is."""
        outline = self._outline
        factors: list[float] = []
        for _ in range(_MOST_REFERENCES + 1):
            if unit is None:
                break
            if unit in outline.instances("measure_with_unit"):
                if (factor := outline.number(unit, "value_component")) is None:
                    break
                factors.append(factor)
            if unit in outline.instances("si_unit"):
                base = _BASES.get(outline.text(unit, "name") or "")
                prefix = SI_PREFIXES.get(outline.text(unit, "prefix"))
                return None if base is None or prefix is None else math.prod(factors, start=10.0 ** (base + prefix))
            measure = outline.single("conversion_factor").first(unit)
            unit = outline.single("unit_component").first(unit) if measure is None else measure
        return None

    def _context(self, context: int) -> _Context:
        outline = self._outline
        units = outline.follow(context, "units")
        length, angle = (next(filter(is_of_kind, units), None) for is_of_kind in (self._is_length, self._is_angle))
        millimetres, radians = (None if unit is None else self._factors.get(unit) for unit in (length, angle))
        tolerances = [
            value * _ratio(self._factors.get(unit), millimetres)
            for measure in outline.follow(context, "uncertainty")
            if (value := outline.number(measure, "value_component"))
            for unit in filter(self._is_length, outline.follow(measure, "unit_component"))
        ]
        tolerance = min((each for each in tolerances if each > 0), default=None)
        return _Context(length, millimetres, radians, tolerance)


def _ratio(factor: float | None, millimetres: float | None) -> float:
    """1 if either is unknown."""
    if factor is None or millimetres is None:
        return 1.0
    return factor / millimetres if millimetres else factor * math.inf
