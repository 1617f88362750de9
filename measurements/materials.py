"""Reads what a file states of its parts: material, density, and the attributes that their designer has given them."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ..express.si_units import SI_PREFIXES
from ..instance import Instance
from ..store.connection import Store
from ..store.subgraph import fetch_subgraph

# In grams for each cubic centimetre: from the lightest foam to beyond osmium.
_PLAUSIBLE = (0.001, 25)
# Some exporters write g/cm³ as g·cm³. With a unit that is known to be wrong, only a usual material is believed.
_USUAL = (0.5, 25)
_DEEPEST_UNIT = 10
# These name the kind of a property, and not the property.
_GENERAL_NAMES = ("", "material property", "user defined attribute", "user defined attributes")

# A part's own properties, those of its shape and of its bodies, and those of the raw material that it is made from.
_STATED = """
UNWIND $keys AS key
MATCH (part:product_definition {_model: key}) USING INDEX SEEK part:product_definition(_model)
WHERE EXISTS { (part)-[:MADE_OF|HAS_SHAPE]-() } OR NOT (part)<-[:related_product_definition]-(:make_from_usage_option)
WITH key, part, [(part)<-[:definition]-(shape) WHERE shape:product_definition_shape | shape] AS shapes,
  [(part)<-[:relating_product_definition]-(option)-[:related_product_definition]->(raw)
    WHERE option:make_from_usage_option | raw] AS raws
RETURN key, part._id AS part,
  [(part)-[:formation]->()-[:of_product]->(product) | [product._id, product.name, product.id]][0] AS product,
  COLLECT {
    UNWIND raws AS raw
    MATCH (raw)-[:formation]->()-[:of_product]->(product) RETURN [product.name, product.id] AS names
    UNION
    UNWIND shapes + part AS owner
    MATCH (owner)<-[:definitions]-(designation) WHERE designation:material_designation
    RETURN [designation.name] AS names
  } AS materials,
  COLLECT {
    UNWIND shapes + raws + part + COLLECT {
      UNWIND shapes AS shape MATCH (shape)<-[:of_shape]-(aspect) RETURN aspect
    } AS owner
    MATCH (owner)<-[:definition]-(property)<-[:definition]-()-[:used_representation]->(values)
    WITH owner, property, values WHERE NOT values:shape_representation
      AND NOT coalesce(toLower(toStringOrNull(property.name)) CONTAINS 'validation', false)
    MATCH (values)-[:items]->(item)
    WITH *, CASE WHEN item:descriptive_representation_item THEN item.description
      ELSE coalesce(item.value_component, item.the_value) END AS value
    WHERE value IS NOT NULL
    RETURN [item._id, value, [(item)-[:unit_component]->(unit) | unit._id][0], owner:shape_aspect,
      [(property)<-[:derived_definition]-()-[:base_definition]->(general) | general.name][0],
      property.name, property.description, item.name, values.name] ORDER BY item._id
  } AS items
"""


class Property(NamedTuple):
    item: int
    name: str
    value: Any
    unit: str | None


@dataclass(slots=True)
class Stated:
    """What is stated of one product definition."""

    product: int | None
    names: list[str]
    # The first is the one to show, and the others are further names, such as a number in a standard.
    material_names: list[str] = field(default_factory=list[str])
    # In grams for each cubic centimetre. If it is None, `doubt` says why.
    density: float | None = None
    doubt: str = "no density is given"
    properties: list[Property] = field(default_factory=list[Property])


class _Unit(NamedTuple):
    # How many grams and millimetres it is, with the powers of those. NaN for a unit of something else.
    factor: float
    powers: tuple[float, float]
    text: str


def read_stated(store: Store, keys: Sequence[str]) -> dict[tuple[str, int], Stated]:
    rows = store.read(_STATED, keys=list(keys))
    wanted: dict[str, set[int]] = {}
    for row in rows:
        wanted.setdefault(row["key"], set()).update(item[2] for item in row["items"] if item[2] is not None)
    units = {
        key: {id_: _unit(each) for id_, each in fetch_subgraph(store, key, list(ids), []).items() if id_ in ids}
        for key, ids in wanted.items()
        if ids
    }
    stated: dict[tuple[str, int], Stated] = {}
    for row in rows:
        product, *names = row["product"] or [None]
        own = stated[row["key"], row["part"]] = Stated(product, _texts(names))
        own.material_names = [name for names in row["materials"] for name in _texts(names)]
        _add_items(own, row["items"], units.get(row["key"], {}))
    return stated


def _add_items(stated: Stated, items: Sequence[Sequence[Any]], units: Mapping[int, _Unit]) -> None:
    # Apart for a user's attributes, and for material properties, which go first.
    densities: tuple[list[float | None], list[float | None]] = [], []
    times = Counter(tuple(map(str, item[4:7])) for item in items)
    for id_, value, unit_id, is_of_aspect, general, kind, description, own_name, group in items:
        unit, words = units.get(unit_id), [_plain(each) for each in (general, kind, description, own_name, group)]
        is_of_material = words[1] == "material property"
        if is_of_aspect and not is_of_material:
            continue
        if isinstance(value, str) and {"material", "material name"} & set(words):
            stated.material_names += _texts([value, own_name if is_of_material else None])
        elif isinstance(value, int | float) and any("density" in word.split() for word in words):
            densities[is_of_material].append(_density(value, unit))
        # The items of one property have names of their own.
        names = [own_name] * (times[str(general), str(kind), str(description)] > 1)
        names += [general, kind, description, own_name, group]
        name = next((each for each in _texts(names) if _plain(each) not in _GENERAL_NAMES), "")
        stated.properties.append(Property(id_, name, value, unit and unit.text))
    if found := densities[1] or densities[0]:
        known = [each for each in found if each]
        if len(known) < len(found):
            stated.doubt = "the stated density has no usable unit or value"
        elif not math.isclose(min(known), max(known), rel_tol=1e-3):
            stated.doubt = "several densities are stated"
        else:
            stated.density = known[0]


def _texts(values: Sequence[Any]) -> list[str]:
    return [value.strip() for value in values if isinstance(value, str) and value.strip()]


def _plain(name: Any) -> str:
    return name.lower().replace("_", " ").strip() if isinstance(name, str) else ""


def _density(value: float, unit: _Unit | None) -> float | None:
    """Gives grams for each cubic centimetre."""
    if not unit or unit.powers not in ((1, -3), (1, 3)):
        return None
    low, high = _PLAUSIBLE if unit.powers[1] < 0 else _USUAL
    density = value * unit.factor * 1000
    return float(f"{density:.9g}") if low <= density <= high else None


def _unit(unit: Instance, depth: int = 0) -> _Unit:
    """In a product of mass and length, a cube of a length is taken as its inverse: see `_USUAL`."""
    name, prefix = (_plain(unit.properties.get(each)) for each in ("name", "prefix"))
    unknown = _Unit(math.nan, (0, 0), prefix + name)
    if depth > _DEEPEST_UNIT:
        return unknown
    if elements := unit.many("elements"):
        parts = [
            (_unit(base, depth + 1), exponent)
            for element in elements[:_DEEPEST_UNIT]
            if isinstance(exponent := element.properties.get("exponent"), int | float) and abs(exponent) < 10
            if (base := element.one("unit"))
        ]
        mass, length = (sum(part.powers[i] * exponent for part, exponent in parts) for i in (0, 1))
        sign = -1 if (mass, length) == (1, 3) else 1
        factor = math.prod(part.factor ** (power * (sign if part.powers[1] else 1)) for part, power in parts)
        text = " ".join(part.text + f"^{power:g}" * (power != 1) for part, power in parts)
        return _Unit(factor, (mass, length), prefix + name or text)
    if (measure := unit.one("conversion_factor")) and (base := measure.one("unit_component")):
        value = measure.properties.get("value_component")
        if isinstance(value, int | float) and 1e-20 < value < 1e20:
            inner = _unit(base, depth + 1)
            return _Unit(value * inner.factor if 1e-20 < inner.factor < 1e20 else math.nan, inner.powers, name)
    if "si_unit" in unit.labels and name in ("gram", "metre") and (prefix or None) in SI_PREFIXES:
        factor = 10.0 ** SI_PREFIXES[prefix or None]
        return _Unit(factor, (1, 0), unknown.text) if name == "gram" else _Unit(1e3 * factor, (0, 1), unknown.text)
    return unknown
