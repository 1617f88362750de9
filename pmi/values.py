"""The numbers and words that a dimension or a tolerance holds. A damaged file may have anything in their place."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from typing import Any, Literal, NamedTuple, cast

from ..instance import Instance

# The usual units, by their size in millimetres or in degrees, whatever an exporter calls them.
_USUAL = {"length": {1.0: "millimetre", 25.4: "inch"}, "angle": {1.0: "degree"}}
_SHORT = {"millimetre": " mm", "inch": " in", "degree": "°", "": ""}
# Exporters write a degree with as few as six digits.
_SAME_UNIT = 1e-5


class Value(NamedTuple):
    instance: int
    number: float
    unit: str
    quantity: Literal["length", "angle"] | None
    # The size of the unit in millimetres or in degrees, if it is known.
    factor: float | None

    @property
    def metric(self) -> float | None:
        """In millimetres or in degrees."""
        return self.factor and _finite(round(self.number * self.factor, 9) + 0.0)

    def converted(self) -> Value:
        if (metric := self.metric) is None or not self.quantity:
            return self
        return Value(self.instance, metric, _USUAL[self.quantity][1.0], self.quantity, 1.0)


# Gives a value in the unit in which a callout is to have it.
Conversion = Callable[[Value], Value]


def value_of(measure: Instance | None) -> Value | None:
    if not measure or (number := _finite(measure.properties.get("value_component"))) is None:
        return None
    unit = measure.one("unit_component")
    if not unit or not (factor := _finite(unit.properties.get("_factor"))) or factor < 0:
        return Value(measure.id, number, "", None, None)
    name = text(unit, "prefix") + text(unit, "name").lower()
    quantity = "angle" if "plane_angle_unit" in unit.labels or name.endswith("radian") else "length"
    factor = math.degrees(factor) if quantity == "angle" else factor
    usual = (each for each in _USUAL[quantity].items() if math.isclose(each[0], factor, rel_tol=_SAME_UNIT))
    factor, name = next(usual, (factor, name))
    return Value(measure.id, number, name, quantity, factor)


def in_units(name: str, values: Sequence[Value | None]) -> dict[str, Any]:
    """Gives the properties `_NAME`, and `_NAME_mm` or `_NAME_degrees`: a number for one value, and a list for two."""
    known = [value for value in values if value]
    if not known or len(known) < len(values):
        return {}
    found = {f"_{name}": [value.number for value in known]}
    metric = [each for value in known if (each := value.metric) is not None and value.quantity == known[0].quantity]
    if len(metric) == len(known):
        found[f"_{name}_{'mm' if known[0].quantity == 'length' else 'degrees'}"] = metric
    return {key: numbers if numbers[1:] else numbers[0] for key, numbers in found.items()}


def digits(value: Value, sign: str = "") -> str:
    return f"{float(f'{value.number:.8g}') + 0.0:{sign if value.number else ''}.12g}"


def written(value: Value | None, convert: Conversion) -> str:
    return digits(value := convert(value)) + unit_after(value) if value else "?"


def unit_after(value: Value) -> str:
    return _SHORT.get(value.unit, f" {value.unit}")


def text(instance: Instance | None, attribute: str) -> str:
    value = instance.properties.get(attribute) if instance else None
    return value.strip() if isinstance(value, str) else ""


def words(instance: Instance, attribute: str) -> list[str]:
    """Gives the members of an enumeration, whether the file has one or a list of them, and typed or not."""
    value = instance.properties.get(attribute)
    members = cast(list[Any], value) if isinstance(value, list) else [value]
    return sorted(re.sub(r"^\w+\(\.|\.\)$", "", each).lower() for each in members if isinstance(each, str))


def _finite(value: Any) -> float | None:
    return float(value) if type(value) in (int, float) and math.isfinite(value) else None
