"""Reads a geometric tolerance, and writes its feature control frame."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from ..instance import Instance
from .annotations import Annotation, Instances, follow
from .features import Feature
from .values import Conversion, Value, in_units, text, value_of, words, written

# As in ISO 1101 and ASME Y14.5.
_TYPES = {
    "angularity": "∠", "circular_runout": "↗", "coaxiality": "◎", "concentricity": "◎", "cylindricity": "⌭",
    "flatness": "⏥", "line_profile": "⌒", "parallelism": "∥", "perpendicularity": "⟂", "position": "⌖",
    "roundness": "○", "straightness": "⏤", "surface_profile": "⌓", "symmetry": "⌯", "total_runout": "⌰",
}  # fmt: skip
_MODIFIERS = {
    "maximum_material_requirement": "Ⓜ", "least_material_requirement": "Ⓛ", "reciprocity_requirement": "Ⓡ",
    "regardless_of_feature_size": "Ⓢ", "free_state": "Ⓕ", "tangent_plane": "Ⓣ", "statistical_tolerance": "<ST>",
    "common_zone": "CZ", "any_cross_section": "ACS", "line_element": "LE", "not_convex": "NC", "united_feature": "UF",
    "major_diameter": "MD", "minor_diameter": "LD", "pitch_diameter": "PD", "separate_requirement": "SEP REQT",
}  # fmt: skip
_ZONES = {"cylindrical or circular": "Ø", "within a circle": "Ø", "within a cylinder": "Ø", "spherical": "SØ"}
# The attributes that hold a further length or angle, and the role of each.
_VALUES = {
    "magnitude": "magnitude", "maximum_upper_tolerance": "maximum", "displacement": "displacement",
    "unit_size": "per", "second_unit_size": "per second",
}  # fmt: skip


class _Reference(NamedTuple):
    """One compartment of a frame, or one datum of a common datum in it."""

    # Of the `datum_reference_element` or the compartment.
    modifiers: list[str]
    values: list[tuple[str, Value | None]]
    datum: Instance | None
    elements: list[_Reference]

    def letters(self) -> str:
        return "-".join(each.letters() for each in self.elements) or text(self.datum, "identification") or "?"

    def callout(self, convert: Conversion) -> str:
        own = "-".join(each.callout(convert) for each in self.elements) or self.letters()
        values = "".join(f" [{name.replace('_', ' ')} {written(value, convert)}]" for name, value in self.values)
        return own + "".join(_MODIFIERS.get(each, f" [{each.replace('_', ' ')}]") for each in self.modifiers) + values


def read_tolerance(tolerance: Instance, feature: Feature, instances: Instances) -> Annotation:
    kind = next((name for name in _TYPES if f"{name}_tolerance" in tolerance.labels), "geometric")
    zones = instances.users(tolerance, "defining_tolerance", "tolerance_zone")
    form = next((text(each, "name").lower() for each in follow(zones, "form")), None)
    definitions = [each for zone in zones for each in instances.users(zone, "zone", "tolerance_zone_definition")]
    measures = {role: tolerance.one(name) for name, role in _VALUES.items()}
    measures["projection"] = next(iter(follow(definitions, "projected_length")), None)
    values = {role: value for role, measure in measures.items() if (value := value_of(measure))}
    references, modifiers = _references(tolerance), _modifiers(tolerance)
    extent = {
        "non_uniform": any("non_uniform_zone_definition" in each.labels for each in definitions),
        "all_around": feature.is_all_around,
        "all_over": feature.is_all_over,
    }
    extents = [name for name, holds in extent.items() if holds]

    def frame(convert: Conversion) -> str:
        size = " ".join(_size(tolerance, values, modifiers, convert))
        cells = [_TYPES.get(kind, "?"), _ZONES.get(form or "", "") + size, *(r.callout(convert) for r in references)]
        return " | ".join(cells) + "".join(f", {each.replace('_', ' ')}" for each in extents)

    further = {"projection": "projected", "displacement": "unequally_disposed", "per": "per_unit"}
    properties = in_units("value", [magnitude := values.get("magnitude")]) | {
        "_type": kind,
        "_unit": magnitude.unit if magnitude else None,
        "_zone": form,
        "_datums": [each.letters() for each in references],
        "_modifiers": modifiers + [name for role, name in further.items() if role in values] + extents,
        "_callout": frame(lambda value: value),
        "_metric_callout": frame(Value.converted),
    }
    datums = [
        (each.datum.id, {"precedence": precedence, "modifiers": sorted({*reference.modifiers, *each.modifiers})})
        for precedence, reference in enumerate(references, 1)
        for each in reference.elements or [reference]
        if each.datum
    ]
    return Annotation(properties, datums=datums, values=list(values.items()))


def _size(tolerance: Instance, values: dict[str, Value], modifiers: list[str], convert: Conversion) -> Iterator[str]:
    shown = {role: written(value, convert) for role, value in values.items()}
    yield shown.get("magnitude", "?")
    if per := shown.get("per"):
        area = text(tolerance, "area_type")
        second = shown.get("per second", per if area == "square" else None)
        yield f"/ {'Ø' * (area == 'circular')}{per}" + (f" \N{MULTIPLICATION SIGN} {second}" if second else "")
    yield from (_MODIFIERS.get(each, each.replace("_", " ")) for each in modifiers)
    for role, pattern in (("projection", "Ⓟ {}"), ("displacement", "Ⓤ {}"), ("maximum", "{} MAX")):
        if role in shown:
            yield pattern.format(shown[role])


def _modifiers(instance: Instance) -> list[str]:
    """AP214 has one `modifier`, which it calls a condition. The material modifier comes first, as on a drawing."""
    found = [each.replace("_condition", "_requirement") for each in words(instance, "modifier")]
    return sorted(found + words(instance, "modifiers"), key=lambda each: "material" not in each)


def _references(tolerance: Instance) -> list[_Reference]:
    systems = tolerance.many("datum_system")
    # Before AP242, a tolerance lists its datums itself, each with its precedence.
    numbered = [(each.properties.get("precedence"), each) for each in systems if "datum_reference" in each.labels]
    ordered = [each for _, each in sorted(numbered, key=lambda pair: pair[0] if type(pair[0]) is int else 0)]
    return [_reference(each, has_elements=True) for each in follow(systems, "constituents") + ordered]


def _reference(reference: Instance, *, has_elements: bool) -> _Reference:
    bases = reference.many("base") + reference.many("referenced_datum")
    values = [(text(m, "modifier_type"), value_of(m.one("modifier_value"))) for m in reference.many("modifiers")]
    elements = [_reference(each, has_elements=False) for each in bases if has_elements and "datum" not in each.labels]
    return _Reference(_modifiers(reference), values, next((b for b in bases if "datum" in b.labels), None), elements)
