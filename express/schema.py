"""The facts kept from one EXPRESS schema, and their stored form."""

from __future__ import annotations

import gzip
from pathlib import Path

import msgspec

from . import syntax


class Aggregate(msgspec.Struct, frozen=True, omit_defaults=True):
    """A SET, BAG, LIST or ARRAY. A bound that is not a constant counts as absent."""

    member: str | Aggregate
    fewest: int = 0
    most: int | None = None
    unique: bool = False
    # An ARRAY OF OPTIONAL.
    sparse: bool = False


class Attribute(msgspec.Struct, frozen=True, omit_defaults=True):
    name: str
    type: str | Aggregate
    optional: bool = False
    derived: bool = False
    # The supertype whose attribute this one redeclares.
    redeclares: str | None = None
    # Once a redeclaration is resolved, the type that the attribute was first declared with.
    first_type: str | Aggregate | None = None


class Entity(msgspec.Struct, frozen=True, omit_defaults=True):
    supertypes: tuple[str, ...] = ()
    attributes: tuple[Attribute, ...] = ()
    abstract: bool = False


class Schema(msgspec.Struct):
    name: str
    entities: dict[str, Entity] = {}
    selects: dict[str, list[str]] = {}
    enumerations: dict[str, list[str]] = {}
    defined_types: dict[str, str | Aggregate] = {}

    def save(self, path: Path) -> None:
        path.write_bytes(gzip.compress(msgspec.json.encode(self), mtime=0))

    @classmethod
    def load(cls, path: Path) -> Schema:
        return msgspec.json.decode(gzip.decompress(path.read_bytes()), type=cls)


def facts_of(found: syntax.Declarations) -> Schema:
    schema = Schema(found.schemas[0])
    constrained = [(name, entity.constraints) for name, entity in found.entities.items()]
    constrained += [(each.entity, each.constraints) for each in found.subtype_constraints.values()]
    abstract = {name for name, some in constrained for c in some if isinstance(c, syntax.Total) and not c.entities}
    for name, entity in found.entities.items():
        attributes = tuple(
            Attribute(each.name, _type_facts(each.type), each.optional, each.section == "derive", each.redeclares)
            for each in entity.attributes
            # A derived attribute is written only where it takes the place of an inherited one.
            if each.section == "explicit" or (each.section == "derive" and each.redeclares)
        )
        schema.entities[name] = Entity(entity.supertypes, attributes, name in abstract)
    for name, declared in found.types.items():
        if declared.underlying in ("select", "enumeration"):
            (schema.selects if declared.underlying == "select" else schema.enumerations)[name] = list(declared.members)
        else:
            schema.defined_types[name] = _type_facts(declared.underlying)
    for table in (schema.selects, schema.enumerations):
        for name, declared in found.types.items():
            if name in table and (base := declared.based_on) in table:
                table[name] = table[base] = sorted({*table[name], *table[base]})
    return schema


def _type_facts(declared: syntax.Declared) -> str | Aggregate:
    if isinstance(declared, str):
        return declared
    fewest, most = (
        int(bound.text) if isinstance(bound, syntax.Number) and bound.text.isdigit() else None
        for bound in (declared.low, declared.high)
    )
    if declared.kind == "array":
        fewest = most = None if fewest is None or most is None else most - fewest + 1
    unique = declared.unique or declared.kind == "set"
    return Aggregate(_type_facts(declared.member), fewest or 0, most, unique, declared.sparse)
