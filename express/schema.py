"""The facts kept from one EXPRESS schema, and their stored form."""

from __future__ import annotations

import gzip
from pathlib import Path

import msgspec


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
