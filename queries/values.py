"""Rebuilds an instance's values from its node and relationships: the reverse of loader/forms.py."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import islice
from typing import Any, NamedTuple, cast

from ..errors import UsageError
from ..part21.reader import parse_value
from ..part21.values import DERIVED, Enumeration, Reference, Value
from ..store.connection import Row, Store

# What `Rebuilder.rebuild` takes, for a `node`.
REFERENCES = """[(node)-[link]->(target) WHERE type(link) = toLower(type(link))
    | [type(link), link.index, target._id]] AS references
"""
_ENTITIES = """
MATCH (model:Model {key: $key})-[:HAS_ENTITY]->(entity) USING INDEX SEEK model:Model(key)
RETURN entity.name AS name, entity.written_counts AS counts, entity.complex AS complex,
  entity.attributes AS attributes
ORDER BY complex
"""
_LOGICALS = {True: "t", False: "f", "unknown": "u"}
_SCALARS: dict[str, Callable[[Any], Value]] = {
    "b": lambda value: Enumeration(_LOGICALS[value]),
    "e": Enumeration,
    "l": parse_value,
}


class Rebuilt(NamedTuple):
    """`entity` and `parameters` are as the writer takes them."""

    entity: str | tuple[str, ...]
    parameters: list[Value]
    attributes: dict[str, Value]


class Rebuilder:
    def __init__(self, store: Store, key: str) -> None:
        self._layouts: dict[tuple[str, tuple[int, ...]], list[Row]] = defaultdict(list)
        for row in store.read(_ENTITIES, key=key):
            self._layouts[row["name"], tuple(row["counts"])].append(row)

    def rebuild(self, properties: Row, references: Sequence[Sequence[Any]]) -> Rebuilt:
        parts: list[str] = properties.get("_form", "").split("+")
        targets: dict[str, dict[int, Value]] = defaultdict(dict)
        for name, index, target in references:
            targets[name][index or 0] = Reference(target)
        for entry in properties.get("_unresolved", ()):
            name, index, target = entry.split()
            targets[name][0 if index == "-" else int(index)] = Reference(target)
        for layout in self._layouts[properties.get("_entity", ""), tuple(map(len, parts))]:
            try:
                attributes = {
                    name: _value(name, form, properties, targets)
                    for name, form in zip(layout["attributes"], "".join(parts), strict=True)
                }
            except KeyError:
                continue
            values = iter(attributes.values())
            if not layout["complex"]:
                return Rebuilt(layout["name"], list(values), attributes)
            grouped: list[Value] = [list(islice(values, len(part))) for part in parts]
            return Rebuilt(tuple(layout["name"].split("+")), grouped, attributes)
        raise UsageError(
            f"#{properties.get('_id')} lacks a value that it was loaded with, so the graph has been changed. "
            "Remove the model and load it again."
        )


def _value(name: str, form: str, properties: Row, targets: dict[str, dict[int, Value]]) -> Value:
    if form == "r":
        return targets[name][0]
    if form in "sif0":
        return properties[name]
    if form in "$*":
        return None if form == "$" else DERIVED
    if form in "tM":
        return parse_value(properties[f"_{name}_text"])
    if form.islower():
        return _SCALARS[form](properties[name])
    members: list[Value]
    if form == "R":
        members = [target for _, target in sorted(targets[name].items())]
    else:
        members = list(map(_SCALARS[form.lower()], properties[name])) if form in "BE" else properties[name]
    if (rows := properties.get(f"_{name}_rows")) is None:
        return members
    remaining = iter(members)
    return [list(islice(remaining, length)) for length in cast(list[int], rows)]
