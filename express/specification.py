"""What a schema's declarations mean together: lineages, inherited attributes, and the members of selects."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache, cached_property
from typing import NamedTuple

from . import syntax
from .syntax import Aggregation, AttributeDeclaration, Declarations, Declared, Expression

# A simple type, with those that it specialises.
SIMPLE_TYPES = {
    "integer": ("integer", "real", "number"),
    "real": ("real", "number"),
    "number": ("number",),
    "boolean": ("boolean", "logical"),
    "logical": ("logical",),
    "string": ("string",),
    "binary": ("binary",),
}


class Key(NamedTuple):
    """An attribute, named by its first declaration."""

    entity: str
    name: str


class Inherited(NamedTuple):
    """The declaration of an attribute that holds for an instance, and the entity that makes it."""

    entity: str
    declaration: AttributeDeclaration
    first: AttributeDeclaration


class Specification:
    def __init__(self, declarations: Declarations) -> None:
        self.declarations = declarations
        self.name = declarations.schemas[0]
        self.entities, self.types = declarations.entities, declarations.types
        self.lineage = cache(self._lineage)
        self.attributes = cache(self._attributes)
        self.find = cache(self._find)
        self.unfold = cache(self._unfold)
        self.choices = cache(self._choices)
        self.type_names = cache(self._type_names)
        self.held_types = cache(self._held_types)
        self.excluded = cache(self._excluded)
        self.callees = cache(self._callees)
        self._called = cache(self._called_directly)

    def ancestry(self, parts: Iterable[str]) -> tuple[str, ...]:
        """The entities of an instance that has these parts, supertypes first."""
        return tuple(dict.fromkeys(name for part in sorted(parts) for name in self.lineage(part)))

    def written(self, entity: str, *, inherited: bool) -> list[Key]:
        """The attributes that ISO 10303-21 writes for a simple instance, or for one part of a complex one."""
        return [
            Key(owner, each.name)
            for owner in (self.lineage(entity) if inherited else [entity])
            for each in self.entities[owner].attributes
            if each.section == "explicit" and not each.redeclares
        ]

    def requalified(self, text: str) -> str:
        """A string such as 'GEOMETRY_SCHEMA.POINT', with the name under which several schemas are taken as one."""
        schema, dot, rest = text.partition(".")
        is_joined = dot and schema.lower() in (*self.declarations.schemas, *self.declarations.interfaces)
        return f"{self.name.upper() if schema.isupper() else self.name}.{rest}" if is_joined else text

    def renamings(self, declared: Declared) -> Iterator[Declared]:
        """The type, then the one that it is defined as, and so on."""
        seen: set[Declared] = set()
        while declared not in seen:
            seen.add(declared)
            yield declared
            if isinstance(declared, str) and declared in self.types and not self.is_constructed(declared):
                declared = self.types[declared].underlying

    def is_constructed(self, name: str, kinds: tuple[str, ...] = ("select", "enumeration")) -> bool:
        return name in self.types and self.types[name].underlying in kinds

    def _unfold(self, declared: Declared) -> tuple[list[Aggregation], str]:
        """The aggregations, outermost first, and the entity, select, enumeration or simple type inside them."""
        aggregations: list[Aggregation] = []
        while isinstance(declared := [*self.renamings(declared)][-1], Aggregation):
            if declared in aggregations:
                return aggregations, "generic"
            aggregations.append(declared)
            declared = declared.member
        return aggregations, declared

    def members(self, name: str) -> tuple[str, ...]:
        """Of a select or an enumeration, with those of the type that it extends and of its extensions."""
        found = [*self.types[name].members]
        base = self.types[name].based_on
        for _ in self.types if base else ():
            if base not in self.types:
                break
            found, base = [*self.types[base].members, *found], self.types[base].based_on
        pending = [name]
        for each in pending:
            pending += [other for other in self._extensions.get(each, ()) if other not in pending]
        return tuple(dict.fromkeys(found + [member for each in pending for member in self.types[each].members]))

    @cached_property
    def enumeration_items(self) -> dict[str, str]:
        """Each item, with a type that has it."""
        return {item: t.name for t in self.types.values() if t.underlying == "enumeration" for item in t.members}

    @cached_property
    def declaring(self) -> dict[str, list[str]]:
        """For each attribute's name, the entities that declare or redeclare one."""
        found: dict[str, list[str]] = defaultdict(list)
        for entity in self.entities.values():
            for attribute in entity.attributes:
                found[attribute.renamed or attribute.name].append(entity.name)
        return found

    @cached_property
    def subtypes(self) -> dict[str, list[str]]:
        """The direct ones of each entity."""
        found: dict[str, list[str]] = defaultdict(list)
        for entity in self.entities.values():
            for supertype in entity.supertypes:
                found[supertype].append(entity.name)
        return found

    @cached_property
    def holders(self) -> dict[str, list[str]]:
        """For each type that has a rule, the entities with an explicit attribute that can hold a value of it."""
        ruled = {name for name, each in self.types.items() if each.constraints}
        found: dict[str, list[str]] = defaultdict(list)
        for entity in self.entities.values():
            held = (self.held_types(each.type) for each in entity.attributes if each.section == "explicit")
            for name in set[str]().union(*(ruled & each for each in held)):
                found[name].append(entity.name)
        return found

    def _callees(self, function: str) -> frozenset[str]:
        """The functions that one can call, at any depth."""
        pending = list(self._called(function))
        for each in pending:
            pending += self._called(each).difference(pending)
        return frozenset(pending)

    def _called_directly(self, function: str) -> set[str]:
        return syntax.called_in(self.declarations.functions.get(function)) & self.declarations.functions.keys()

    def _lineage(self, name: str) -> tuple[str, ...]:
        found: dict[str, None] = {}

        def add(entity: str, path: tuple[str, ...]) -> None:
            if entity in self.entities and entity not in found and entity not in path:
                for supertype in self.entities[entity].supertypes:
                    add(supertype, (*path, entity))
                found[entity] = None

        add(name, ())
        return tuple(found)

    def _attributes(self, entities: tuple[str, ...]) -> dict[Key, Inherited]:
        found: dict[Key, Inherited] = {}
        for entity in entities:
            for each in self.entities[entity].attributes:
                key = each.redeclares and self.find(each.redeclares, each.name)
                if not key or key not in found:
                    found[Key(entity, each.name)] = Inherited(entity, each, each)
                elif each.section == "derive" or found[key].declaration.section != "derive":
                    found[key] = Inherited(entity, each, found[key].first)
        return found

    def _find(self, entity: str, name: str) -> Key | None:
        """The attribute that an entity knows by this name."""
        for owner in reversed(self.lineage(entity)):
            for each in self.entities[owner].attributes:
                if name in (each.name, each.renamed):
                    above = each.redeclares in self.lineage(owner)[:-1] and self.find(each.redeclares, each.name)
                    return above or Key(owner, each.name)
        return None

    def _choices(self, name: str) -> frozenset[str]:
        """The type itself, and every type that a select admits at any depth."""
        pending, found = [name], {name}
        for each in pending:
            *_, last = self.renamings(each)
            if isinstance(last, str) and self.is_constructed(last, ("select",)):
                fresh = {last, *self.members(last)} - found
                found |= fresh
                pending += fresh
        return frozenset(found)

    def _type_names(self, names: tuple[str, ...]) -> frozenset[str]:
        """What TYPEOF gives for an instance of these entities, or for a value of this type, without the schema."""
        found: set[str] = set()
        for each in (renamed for name in names for renamed in self.renamings(name)):
            found.update(SIMPLE_TYPES.get(each, [each]) if isinstance(each, str) else [each.kind])
        pending = list(found)
        for each in pending:
            pending += (fresh := self._selects.get(each, set[str]()) - found)
            found |= fresh
        return frozenset(found)

    def _held_types(self, declared: Declared) -> frozenset[str]:
        """The defined types of which a value of this type can be, or hold, a value."""
        pending, found = [declared], {declared}
        for each in pending:
            if isinstance(each, Aggregation):
                inner = {each.member}
            elif each in self.types:
                is_select = self.is_constructed(each, ("select",))
                inner = {*self.members(each)} if is_select else {self.types[each].underlying}
            else:
                continue
            pending += (fresh := inner - found)
            found |= fresh
        return frozenset(name for name in found if isinstance(name, str) and name in self.types)

    def _excluded(self, entity: str) -> frozenset[str]:
        """The entities that a ONEOF keeps apart from this one."""
        lineage = set(self.lineage(entity))
        return frozenset(other for name in lineage for other in self._alternatives.get(name, ())) - lineage

    @cached_property
    def _extensions(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = defaultdict(list)
        for each in self.types.values():
            if each.based_on:
                found[each.based_on].append(each.name)
        return found

    @cached_property
    def _selects(self) -> dict[str, set[str]]:
        """For each type, the selects that list it, and those that are another name for it."""
        found: dict[str, set[str]] = defaultdict(set)
        for name, each in self.types.items():
            if each.underlying == "select":
                for member in self.members(name):
                    found[member].add(name)
            elif isinstance(each.underlying, str) and len(self.choices(name)) > 1:
                found[each.underlying].add(name)
        return found

    @cached_property
    def _alternatives(self) -> dict[str, set[str]]:
        found: dict[str, set[str]] = defaultdict(set)
        holders = (*self.entities.values(), *self.declarations.subtype_constraints.values())
        expressions = [c.expression for each in holders for c in each.constraints if isinstance(c, syntax.Subtypes)]
        for node in syntax.walk(*expressions):
            if isinstance(node, syntax.Call):
                operands = list(map(entities_in, node.arguments))
                for name in set[str]().union(*operands):
                    beside = set[str]().union(*(operand for operand in operands if name in operand))
                    found[name].update(*(operand - beside for operand in operands))
        return found


def entities_in(expression: Expression) -> set[str]:
    """Those that a supertype expression names."""
    return {node.name for node in syntax.walk(expression) if isinstance(node, syntax.Name)}
