"""Finds an entity's supertypes and attributes in the schema that a file names, or else in another."""

from __future__ import annotations

import dataclasses
import gzip
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache, partial
from pathlib import Path
from typing import Any, Concatenate, ParamSpec, TypeVar

import msgspec
from msgspec.structs import replace

from . import drafts
from .schema import Aggregate, Attribute, Entity, Schema

P = ParamSpec("P")
T = TypeVar("T")

FOLDER = Path(__file__).parent / "dictionaries"
SHORT_NAMES = FOLDER / "short_names.json.gz"
# In the order tried for an entity that the file's own schema lacks.
BUILT_IN = ("ap214e3", "ap242e2", "ap242e4", "ap242e1", "ap203e2", "ap209e2", "ap203e1")

_PATTERNS = (
    (r"config_control_design|ap203$", "ap203e1"),
    (r"ap203", "ap203e2"),
    (r"automotive_design|ap214", "ap214e3"),
    (r"ap209|structural_analysis_design", "ap209e2"),
    # The number after 442 in the object identifier is the schema's version.
    (r"ap242.*\b442\s+1\b", "ap242e1"),
    (r"ap242.*\b442\s+[4-9]\b", "ap242e4"),
    (r"ap242", "ap242e2"),
)


@dataclass(frozen=True, slots=True)
class Domain:
    """What an attribute may hold: members of these kinds, inside these aggregates (outermost first)."""

    aggregates: tuple[Aggregate, ...]
    simple_types: frozenset[str]
    entities: frozenset[str]
    enumeration: frozenset[str]
    # The defined types of a select, which are written with their name.
    typed: frozenset[str]
    # An INTEGER that is written as a real.
    whole: bool = False


@dataclass(frozen=True, slots=True)
class Definition:
    """An instance's type: one entity, or the parts of a complex instance."""

    supertypes: tuple[str, ...]
    # For each part, the attributes that it writes, each with the entity that declares it. None if unknown.
    parts: tuple[tuple[tuple[str, Attribute], ...] | None, ...]
    # Abstract entities of which no subtype is present.
    abstract: tuple[str, ...]
    # Supertypes that a complex instance leaves out although they have a required attribute.
    omitted: tuple[str, ...]
    schema: Schema


@cache
def built_in(name: str) -> Schema:
    return Schema.load(FOLDER / f"{name}.json.gz")


@cache
def _ap214_drafts() -> Schema:
    published = built_in("ap214e3")
    return replace(published, name=drafts.NAME, entities=published.entities | drafts.ENTITIES)


@cache
def _short_names() -> dict[str, str]:
    return msgspec.json.decode(gzip.decompress(SHORT_NAMES.read_bytes()), type=dict[str, str])


def schema_for(identifier: str, own: Sequence[Schema]) -> Schema | None:
    """The schema that a FILE_SCHEMA entry names, if it is built in or among the user's own."""
    text = identifier.strip().lower()
    for schema in own:
        if schema.name == re.split(r"[\s{]", text)[0]:
            return schema
    return built_in(name) if (name := edition_for(text)) else None


def edition_for(identifier: str) -> str | None:
    """The name of the built-in dictionary for a FILE_SCHEMA entry in lower case."""
    return next((name for pattern, name in _PATTERNS if re.match(pattern, identifier)), None)


class Dictionary:
    """The schemas that a file names, then the user's own, then every built-in one."""

    def __init__(self, preferred: Sequence[Schema]) -> None:
        self._preferred = preferred
        # A large select takes long to resolve, and each file would ask again.
        self._domains: dict[tuple[int, str | Aggregate], Domain | None] = {}
        self._caches: dict[Callable[..., Any], Any] = {}
        self.define = self.cached(Dictionary._first_fitting)

    def cached(self, function: Callable[Concatenate[Dictionary, P], T]) -> Callable[P, T]:
        """The function of this dictionary. Its answers are kept for as long as the dictionary is."""
        if function not in self._caches:
            self._caches[function] = lru_cache(4096)(partial(function, self))
        return self._caches[function]

    def declares(self, entity: str) -> bool:
        return any(entity in schema.entities for schema in self._schemas())

    def long_name(self, keyword: str) -> str:
        return keyword if self.declares(keyword) else _short_names().get(keyword, keyword)

    def _first_fitting(self, names: tuple[str, ...], counts: tuple[int, ...], *, is_complex: bool) -> Definition:
        """Takes the first schema in which the parts have as many attributes as were written."""
        first: Definition | None = None
        for schema in self._schemas():
            if all(name in schema.entities for name in names):
                definition = self._define(schema, names, is_complex)
                if [len(part or ()) for part in definition.parts] == list(counts):
                    return definition
                first = first or definition
        return first or self._define(next(self._schemas()), names, is_complex)

    def domain(self, schema: Schema, declared: str | Aggregate) -> Domain | None:
        """None where a type is declared nowhere, so that nothing can be said of its values."""
        if (key := (id(schema), declared)) not in self._domains:
            self._domains[key] = self._domain(schema, declared)
        return self._domains[key]

    def written_domain(self, schema: Schema, attribute: Attribute) -> Domain | None:
        """A redeclaration narrows the values, but ISO 10303-21 writes them as the first declaration asks."""
        narrow = self.domain(schema, attribute.type)
        first = self.domain(schema, attribute.first_type) if attribute.first_type else None
        if not narrow or not first:
            return narrow
        if "integer" in narrow.simple_types and first.simple_types & {"number", "real"}:
            return dataclasses.replace(narrow, simple_types=first.simple_types, whole=True)
        depth = len(first.aggregates)
        if not first.typed or (len(narrow.aggregates) == depth and (narrow.entities or narrow.typed)):
            return narrow
        # A select has become one of its defined types, which is still written with its name.
        names = self._names(schema, attribute.type, depth)
        typed = {name for name in first.typed if names and names[0] in self._names(schema, name, 0)}.union(names)
        nothing = frozenset[str]()
        return Domain(narrow.aggregates[:depth], nothing, nothing, nothing, frozenset(typed) or first.typed)

    def _names(self, schema: Schema, declared: str | Aggregate, depth: int) -> list[str]:
        """The type inside `depth` aggregates, if it has a name, and then each type that it renames."""
        names: list[str] = []
        seen: set[str] = set()
        while True:
            if isinstance(declared, Aggregate):
                if not depth:
                    return names
                declared, depth = declared.member, depth - 1
                continue
            home = self._home(schema, declared)
            if declared in seen or not (declared in home.defined_types or declared in home.enumerations):
                return names
            seen.add(declared)
            names += [] if depth else [declared]
            declared = home.defined_types.get(declared, declared)

    def _domain(self, schema: Schema, declared: str | Aggregate) -> Domain | None:
        aggregates: list[Aggregate] = []
        seen: set[str] = set()
        while True:
            if isinstance(declared, Aggregate):
                aggregates.append(declared)
                declared = declared.member
            elif declared not in seen and declared in (home := self._home(schema, declared)).defined_types:
                seen.add(declared)
                declared = home.defined_types[declared]
            else:
                break
        home = self._home(schema, declared)
        entities, typed = self._choices(home, declared)
        enumeration = frozenset(home.enumerations.get(declared, ()))
        simple = {declared} & {"string", "integer", "real", "number", "boolean", "logical", "binary"}
        if not (entities or typed or enumeration or simple):
            return None
        return Domain(tuple(aggregates), frozenset(simple), frozenset(entities), enumeration, frozenset(typed))

    def _choices(self, schema: Schema, name: str) -> tuple[set[str], set[str]]:
        entities: set[str] = set()
        typed: set[str] = set()
        pending, seen = [name], {name}
        while pending:
            choice = pending.pop()
            home = self._home(schema, choice)
            renamed = home.defined_types.get(choice)
            if choice in home.entities:
                entities.add(choice)
            elif choice in home.selects or renamed in home.selects:
                members = set(home.selects.get(choice, [str(renamed)])) - seen
                seen |= members
                pending += members
            elif choice != name:
                typed.add(choice)
        return entities, typed

    def _schemas(self) -> Iterator[Schema]:
        yield from self._preferred
        yield from map(built_in, BUILT_IN)
        yield _ap214_drafts()

    def _home(self, schema: Schema, name: str) -> Schema:
        """Where a name is declared. A user's schema may take names from the built-in ones."""

        def declares(s: Schema) -> bool:
            return name in s.entities or name in s.defined_types or name in s.selects or name in s.enumerations

        if declares(schema) or not any(schema is own for own in self._preferred):
            return schema
        return next(filter(declares, self._schemas()), schema)

    def _lineage(self, schema: Schema, name: str, found: dict[str, Entity], path: tuple[str, ...] = ()) -> None:
        """Adds the entity after its supertypes, which is the order of a simple instance's attributes."""
        if name in found or name in path:
            return
        homes = (s for group in ([schema], self._schemas()) for s in group)
        if home := next((s for s in homes if name in s.entities), None):
            for supertype in home.entities[name].supertypes:
                self._lineage(home, supertype, found, (*path, name))
            found[name] = home.entities[name]

    def _define(self, schema: Schema, names: Sequence[str], is_complex: bool) -> Definition:
        lineage: dict[str, Entity] = {}
        for name in sorted(names):
            self._lineage(schema, name, lineage)
        declared: dict[tuple[str, str], Attribute] = {}
        for name, entity in lineage.items():
            for attribute in entity.attributes:
                if not attribute.redeclares:
                    declared[name, attribute.name] = attribute
                    continue
                # SELF\x.a may name any supertype that has the attribute, not only the one that declares it.
                owners: dict[str, Entity] = {}
                self._lineage(schema, attribute.redeclares, owners)
                for key in ((owner, attribute.name) for owner in owners):
                    if key in declared:
                        earlier = declared[key]
                        declared[key] = replace(
                            attribute,
                            derived=attribute.derived or earlier.derived,
                            first_type=earlier.first_type or earlier.type,
                        )
        parts = tuple(
            tuple((owner, a) for (owner, _), a in declared.items() if owner == name or not is_complex)
            if name in lineage
            else None
            for name in names
        )
        refined = {supertype for entity in lineage.values() for supertype in entity.supertypes}
        abstract = tuple(name for name, entity in lineage.items() if entity.abstract and name not in refined)
        required = {owner for (owner, _), a in declared.items() if not (a.optional or a.derived)}
        omitted = tuple(sorted(required.difference(names))) if is_complex else ()
        return Definition(tuple(lineage), parts, abstract if None not in parts else (), omitted, schema)


class Dictionaries:
    """One for each choice of schemas, so that the files of a load share what has been looked up."""

    def __init__(self, own: Sequence[Schema]) -> None:
        self.own = own
        self._made: dict[tuple[int, ...], Dictionary] = {}

    def preferring(self, named: Sequence[Schema]) -> Dictionary:
        if (choice := tuple(map(id, named))) not in self._made:
            self._made[choice] = Dictionary([*named, *self.own])
        return self._made[choice]
