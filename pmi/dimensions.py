"""Reads a size or a location, and writes it as a drawing would."""

from __future__ import annotations

import re

from ..instance import Instance
from .annotations import Annotation, Instances, follow
from .values import Conversion, Value, digits, in_units, text, unit_after, value_of

_SIGNS = {"diameter": "Ø", "radius": "R", "spherical diameter": "SØ", "spherical radius": "SR"}
_PLAIN_KINDS = ("linear distance", "angle")
_NOTES = {"theoretical": "basic", "auxiliary": "reference"}
_LIMITS, _BOUNDS = ("lower limit", "upper limit"), ("lower bound", "upper bound")
_FORMAT = re.compile(r"NR\d\w*\s*\d+\.(\d{1,2})\b")
# A value is taken to be rounded to the last digit that is written, but to no fewer than a drawing has.
_FEWEST_DECIMALS = {"inch": 3}
_USUAL_DECIMALS = 2


def read_dimension(dimension: Instance, instances: Instances) -> Annotation:
    items = items_of(dimension, instances)
    measures = {_role(item): item for item in reversed(items) if "measure_with_unit" in item.labels}
    ranges = follow(instances.users(dimension, "toleranced_dimension", "plus_minus_tolerance"), "range")
    measures |= {role: each for role in _BOUNDS for each in follow(ranges, role.replace(" ", "_"))[:1]}
    values = {role: value for role, measure in measures.items() if (value := value_of(measure))}
    qualifiers = [] if "nominal" not in measures else _qualifiers(measures["nominal"], instances)
    notes = [text(item, "description").lower() for item in items if "descriptive_representation_item" in item.labels]
    notes += [name for each in qualifiers if (name := text(each, "name").lower()) in ("maximum", "minimum", "average")]
    modifiers = sorted({_NOTES.get(note, note) for note in notes if note})
    fit = next((_fit(each) for each in ranges if "limits_and_fits" in each.labels), None)
    is_angle = not dimension.labels.isdisjoint(("angular_size", "angular_location"))
    # An instance that is a datum feature too has two names.
    names = (text(dimension, each) for each in ("dimensional_size__name", "shape_aspect_relationship__name", "name"))
    kind = "angle" if is_angle else next(filter(None, names), "").lower()
    nominal = values.get("nominal")
    properties = {
        "_type": kind,
        "_unit": next((values[role].unit for role in ("nominal", *_LIMITS, *_BOUNDS) if role in values), None),
        "_fit": fit,
        "_basic": "basic" in modifiers,
        "_modifiers": modifiers,
        "_rounding_mm": _rounding(nominal, qualifiers),
        "_callout": _callout(kind, values, fit, modifiers, lambda value: value),
        "_metric_callout": _callout(kind, values, fit, modifiers, Value.converted),
    }
    for name, roles in (("value", ["nominal"]), ("bounds", _BOUNDS), ("limits", _LIMITS)):
        properties |= in_units(name, [values.get(role) for role in roles])
    return Annotation(properties, values=list(values.items()))


def items_of(dimension: Instance, instances: Instances) -> list[Instance]:
    """Gives its values, its notes and perhaps its direction."""
    ties = instances.users(dimension, "dimension", "dimensional_characteristic_representation")
    items = follow(ties, "representation", "items")
    return items + follow(items, "item_element")


def _role(measure: Instance) -> str:
    """Files from before AP242 give the nominal value any name, or none."""
    name = text(measure, "name").lower().replace("_", " ")
    return name if name in _LIMITS else "nominal"


def _qualifiers(measure: Instance, instances: Instances) -> list[Instance]:
    return follow([measure, *instances.users(measure, "qualified_measure")], "qualifiers")


def _fit(fit: Instance) -> str:
    """Some exporters write `G6` in one piece."""
    form, grade = text(fit, "form_variance"), text(fit, "grade")
    return form if form.endswith(grade) else form + grade


def _rounding(nominal: Value | None, qualifiers: list[Instance]) -> float | None:
    """Tells in millimetres how far the true value may be from the one that is stated."""
    if not nominal or not nominal.factor or nominal.quantity != "length":
        return None
    formats = (_FORMAT.match(text(each, "format_type")) for each in qualifiers)
    used = len(digits(nominal).partition(".")[2])
    fewest = next((int(each[1]) for each in formats if each), _FEWEST_DECIMALS.get(nominal.unit, _USUAL_DECIMALS))
    return round(nominal.factor * 10.0 ** -max(used, fewest) / 2, 12)


def _callout(kind: str, values: dict[str, Value], fit: str | None, modifiers: list[str], convert: Conversion) -> str:
    shown = {role: convert(value) for role, value in values.items()}
    units = {unit_after(value) for value in shown.values()}

    def number(role: str, sign: str = "") -> str:
        return digits(shown[role], sign) + unit_after(shown[role]) * (len(units) > 1) if role in shown else "?"

    has_limits = not shown.keys().isdisjoint(_LIMITS)
    size = " to ".join(map(number, _LIMITS)) if has_limits else number("nominal")
    if not shown.keys().isdisjoint(_BOUNDS):
        lower, upper = (number(role, "+") for role in _BOUNDS)
        size += f" ±{upper[1:]}" if upper[0] == "+" and lower == f"-{upper[1:]}" else f" {upper}/{lower}"
    size += ("".join(units) if len(units) == 1 else "") + (f" {fit}" if fit else "")
    callout = _SIGNS.get(kind, "" if kind in _PLAIN_KINDS and shown else f"{kind} ".lstrip()) + size
    callout += f", nominal {number('nominal')}" * (has_limits and "nominal" in shown)
    for name, pattern in (("basic", "[{}]"), ("reference", "({})"), ("maximum", "{} MAX"), ("minimum", "{} MIN")):
        callout = pattern.format(callout) if name in modifiers else callout
    return ", ".join([callout, *(m for m in modifiers if m not in ("basic", "reference", "maximum", "minimum"))])
