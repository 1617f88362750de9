"""Finds out which kinds of instances a model has, and what their attributes hold.

The graph's names come from the loader's dictionary. Attributes are matched to the schema's by their place, so
any schema can be checked without loading the file again.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from ...compiler.operations.stored import merged
from ...compiler.survey.kinds import Kind, Slot
from ...compiler.survey.spellings import allowed_forms, fits
from ...express.specification import Key, Specification
from ...store.connection import Row, Store
from ...store.models import MODELS_BY_KEY

SUMMARIES = f"""{MODELS_BY_KEY}
RETURN key, coalesce(model.schemas, []) AS schemas, [(model)-[:HAS_ENTITY]->(entity)
  | entity {{.name, .count, .labels, .complex, .attributes, .written_counts, .unknown}}] AS entities
"""
_INSTANCES = (
    "MATCH (node:Instance {_model: $key}) USING INDEX SEEK node:Instance(_model, _id) WHERE node._id IS NOT NULL"
)
_FORMS = f"""{_INSTANCES}
RETURN node._entity AS entity, node._form AS form, collect(node._id) AS ids, collect(node._unresolved) AS unresolved
"""
_REFERENCES = f"""{_INSTANCES}
WITH node, node._entity AS entity
MATCH (node)-[link]->(target) WHERE type(link) IN $types
RETURN DISTINCT entity, type(link) AS name, target._entity AS target
"""
_VALUES = """
UNWIND range(0, size($wanted) - 1) AS place
WITH place, $wanted[place][0] AS property
UNWIND $wanted[place][1] AS id
MATCH (node:Instance {_model: $key, _id: id}) USING INDEX SEEK node:Instance(_model, _id)
UNWIND node[property] AS value
RETURN DISTINCT place, toString(value) AS value
"""


@dataclass(frozen=True)
class Survey:
    key: str
    kinds: dict[str, Kind]
    # The ids of each kind's instances.
    ids: dict[str, list[int]]

    @property
    def has_flaws(self) -> bool:
        return any(kind.flaw or any(slot.flaw for slot in kind.slots.values()) for kind in self.kinds.values())


def written_keys(schema: Specification, entity: Row) -> list[Key] | None:
    """The attributes that an `Entity` node's instances wrote. None if the schema does not describe them."""
    parts = entity["name"].split("+")
    if len(set(parts)) < len(parts) or not all(part in schema.entities for part in parts):
        return None
    keys = [schema.written(part, inherited=not entity["complex"]) for part in parts]
    return [key for some in keys for key in some] if list(map(len, keys)) == entity["written_counts"] else None


def survey(store: Store, schema: Specification, summary: Row) -> Survey:
    key, kinds = summary["key"], _kinds(schema, summary["entities"])
    slots = {(name, slot.name): slot for name, kind in kinds.items() for slot in kind.slots.values()}
    ids: dict[str, list[int]] = defaultdict(list)
    wanted: list[tuple[set[str], str, list[int]]] = []
    for row in store.read(_FORMS, key=key):
        kind = kinds[row["entity"]]
        ids[kind.name] += row["ids"]
        for name in {text.split()[0] for texts in row["unresolved"] for text in texts}:
            slots.get((kind.name, name), Slot(name)).dangles = True
        # An instance that has too few attributes lacks the last ones.
        forms = row["form"].replace("+", "").ljust(len(kind.slots), "$") if kind.described else ""
        for slot, form in zip(kind.slots.values(), forms, strict=False):
            slot.forms.add(form)
            if form in "etM":
                found = (slot.items, slot.name) if form == "e" else (slot.spellings, f"_{slot.name}_kinds")
                wanted.append((*found, row["ids"]))
    for row in store.read(_VALUES, key=key, wanted=[each[1:] for each in wanted]):
        wanted[int(row["place"])][0].add(row["value"])
    types = {name for (entity, name), slot in slots.items() if slot.forms & set("rRtM") or not kinds[entity].described}
    for row in store.read(_REFERENCES, key=key, types=sorted(types)):
        if (slot := slots.get((row["entity"], row["name"]))) and row["target"] in kinds:
            slot.targets.add(kinds[row["target"]])
    for kind in kinds.values():
        if kind.described:
            _note_flaws(schema, kind)
    return Survey(key, kinds, ids)


def _kinds(schema: Specification, entities: Iterable[Row]) -> dict[str, Kind]:
    kinds: dict[str, Kind] = {}
    for entity in sorted(entities, key=lambda each: (written_keys(schema, each) is None, -each["count"])):
        name, labels, keys = entity["name"], frozenset(entity["labels"]), written_keys(schema, entity)
        is_known = all(part in schema.entities for part in name.split("+"))
        flaw = f"{name} has other attributes than the schema declares" if is_known else f"the schema lacks {name}"
        if name in kinds:
            kinds[name].flaw = kinds[name].flaw or (flaw if keys is None else None)
        elif keys is None:
            slots = {Key("", each): Slot(each) for each in entity["attributes"]}
            is_unknown = not set(entity["unknown"] or ()) <= schema.entities.keys()
            guessed = schema.ancestry(label for label in labels if label in schema.entities)
            kinds[name] = Kind(name, guessed, labels, slots, described=False, is_unknown=is_unknown, flaw=flaw)
        else:
            slots = {key: Slot(each) for key, each in zip(keys, entity["attributes"], strict=True)}
            kinds[name] = Kind(name, schema.ancestry(name.split("+")), labels, slots)
        kinds[name].count += entity["count"]
    return kinds


def _note_flaws(schema: Specification, kind: Kind) -> None:
    for key, slot in kind.slots.items():
        declared = schema.attributes(kind.entities)[key].first.type
        is_misfit = not slot.forms <= allowed_forms(schema, declared) | set("$*")
        if is_misfit or not all(fits(schema, declared, spelling) for spelling in slot.spellings):
            slot.flaw = f"{key.entity}.{key.name} holds a value of another type than the schema declares"
        elif slot.dangles:
            slot.flaw = f"{key.entity}.{key.name} refers to an instance that the file does not hold"


def agreeing(surveys: Iterable[Survey]) -> list[list[Survey]]:
    """Groups of models in which each kind is stored in one way, so that one query does for all."""
    groups: list[tuple[dict[str, object], list[Survey]]] = []
    for each in surveys:
        ways: dict[str, object] = {
            name: (kind.described, kind.labels, [slot.name for slot in kind.slots.values()])
            for name, kind in each.kinds.items()
        }
        fitting = (group for group in groups if all(group[0].get(name, way) == way for name, way in ways.items()))
        if not (group := next(fitting, None)):
            groups.append(group := ({}, []))
        group[0].update(ways)
        group[1].append(each)
    return [members for _, members in groups]


def all_kinds(surveys: Sequence[Survey]) -> list[Kind]:
    """Those of models that agree, each with all that it holds in any of them."""
    versions: dict[str, list[Kind]] = defaultdict(list)
    for each in surveys:
        for name, kind in each.kinds.items():
            versions[name].append(kind)
    whole = {name: replace(some[0], count=sum(kind.count for kind in some)) for name, some in versions.items()}
    for name, kind in whole.items():
        kind.slots = {key: merged([each.slots[key] for each in versions[name]]) for key in kind.slots}
        for slot in kind.slots.values():
            slot.targets = {whole[target.name] for target in slot.targets}
    return list(whole.values())
