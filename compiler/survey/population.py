"""The instances that rules are compiled for: those of some stored models, or those of any file."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from functools import cache, cached_property

from ...express.specification import Key, Specification
from ..target import cypher
from ..target.cypher import FALSE, TRUE, Code, Const, Operator
from .kinds import Kind, Slot, in_order
from .spellings import allowed_slot

Kinds = frozenset[Kind]
# In place of an entity, it stands for the complex instances.
COMPLEX = "Complex"
_SCAN = "MATCH (@0:Instance {_model: model.key}) USING INDEX SEEK @0:Instance(_model, _id)\nWHERE @0._id IS NOT NULL"
# Below this share of the instances, it is quicker to look each up than to pass over all.
_SCANNED_SHARE = 0.15


class Population(ABC):
    """`name` is that of an entity or a select."""

    def __init__(self, specification: Specification) -> None:
        self.specification = specification

    @abstractmethod
    def extent(self, entity: str) -> Kinds: ...

    def unknown(self) -> Kinds:
        return frozenset()

    def candidates(self, entity: str) -> Kinds:
        """The extent, and the kinds that may belong to it although the schema does not describe them."""
        return self.extent(entity)

    @abstractmethod
    def narrowed(self, kinds: Kinds, name: str) -> Kinds:
        """What the kinds are, where they are of that type."""

    @abstractmethod
    def test(self, node: Code, kinds: Kinds, name: str) -> Code:
        """Whether a node of one of the kinds is of that type. For null, it gives anything."""

    @abstractmethod
    def counts(self, kinds: Kinds, names: Sequence[str]) -> set[int]:
        """Of how many of the types a node can be."""

    @abstractmethod
    def variants(self, kinds: Kinds, attribute: str) -> list[Kind]:
        """The kinds, and the special cases of them that read this attribute in another way."""

    @abstractmethod
    def tell(self, node: Code, some: Collection[Kind], others: Collection[Kind]) -> Code:
        """Whether a node is of some kinds and not of the others."""

    @abstractmethod
    def slot(self, kind: Kind, key: Key) -> Slot | None: ...

    @abstractmethod
    def users(self, kinds: Kinds, role: tuple[str, Key] | None) -> list[tuple[Kind, Slot | None]]:
        """The kinds that refer to these, by that attribute of that entity or by any. No slot stands for all."""

    @abstractmethod
    def is_user(self, node: Code, kinds: Kinds, role: tuple[str, Key], names: Collection[str]) -> Code:
        """Whether a node that refers to the kinds by a relationship of these names does so in that role."""

    @abstractmethod
    def comparable(self, some: Kinds, others: Kinds) -> Kinds:
        """The kinds that a comparison by value may come to. None at all if no two instances can be equal."""

    def match(self, node: Code, entity: str) -> Code:
        """Clauses that bind the variable to each instance of the entity in `model`."""
        return cypher.Form(f"{_SCAN} AND @1", node, self.in_extent(node, entity))

    @abstractmethod
    def in_extent(self, node: Code, entity: str) -> Code:
        """For any node of the model."""

    @abstractmethod
    def is_any(self, node: Code, entities: Sequence[str]) -> Code:
        """Whether any node of the model is, or seems to be, of one of the entities."""

    def _is_of(self, kind: Kind, name: str) -> bool:
        return name in self.specification.type_names(kind.entities)


class Surveyed(Population):
    """Exactly these kinds, with the references that they were seen to have."""

    def __init__(self, specification: Specification, kinds: Iterable[Kind]) -> None:
        super().__init__(specification)
        self.kinds = frozenset(kinds)

    def extent(self, entity: str) -> Kinds:
        return frozenset(kind for kind in self.candidates(entity) if kind.described)

    def unknown(self) -> Kinds:
        return frozenset(kind for kind in self.kinds if kind.is_unknown)

    def candidates(self, entity: str) -> Kinds:
        if entity == COMPLEX:
            return frozenset(kind for kind in self.kinds if "+" in kind.name)
        return frozenset(self._by_entity.get(entity, ()))

    def narrowed(self, kinds: Kinds, name: str) -> Kinds:
        return frozenset(kind for kind in kinds if self._is_of(kind, name))

    def test(self, node: Code, kinds: Kinds, name: str) -> Code:
        some = self.narrowed(kinds, name)
        return self.tell(node, some, kinds - some, name)

    def counts(self, kinds: Kinds, names: Sequence[str]) -> set[int]:
        return {sum(self._is_of(kind, name) for name in names) for kind in kinds}

    def variants(self, kinds: Kinds, attribute: str) -> list[Kind]:
        return in_order(kinds)

    def tell(self, node: Code, some: Collection[Kind], others: Collection[Kind], preferred: str = "") -> Code:
        if not some or not others:
            return Const(bool(some))
        # The labels are those of the loader's dictionary, which need not be this schema.
        labels = frozenset[str].intersection(*(kind.labels for kind in some)).difference(*(k.labels for k in others))
        if labels := {label for label in labels if label in self.specification.entities}:
            return _has_label(node, preferred if preferred in labels else min(labels))
        fewer = min(some, others, key=len)
        among = cypher.infix(cypher.get(node, "_entity"), "IN", Const(tuple(kind.name for kind in in_order(fewer))))
        return among if fewer is some else cypher.not_(among)

    def slot(self, kind: Kind, key: Key) -> Slot | None:
        return kind.slots.get(key)

    def users(self, kinds: Kinds, role: tuple[str, Key] | None) -> list[tuple[Kind, Slot | None]]:
        found = {(user, key, slot) for kind in kinds for user, key, slot in self._referring.get(kind, ())}
        return [
            (user, slot)
            for user, key, slot in found
            if not role
            or (user.described and key == role[1] and role[0] in user.entities)
            or (not user.described and (role[0] in user.entities or user.is_unknown))
        ]

    def is_user(self, node: Code, kinds: Kinds, role: tuple[str, Key], names: Collection[str]) -> Code:
        wanted = {pair for pair in self.users(kinds, role) if pair[0].described}
        some = {user for user, _ in wanted}
        others = {
            pair[0] for pair in self.users(kinds, None) if pair[1] and pair[1].name in names and pair not in wanted
        }
        if some & others:
            raise cypher.NotCompilableError(f"two attributes are stored as {role[1].name}")
        return self.tell(node, some, others, role[0])

    def comparable(self, some: Kinds, others: Kinds) -> Kinds:
        pending = list(some & others)
        for kind in pending:
            pending += {target for slot in kind.slots.values() for target in slot.targets}.difference(pending)
        return frozenset(pending)

    def match(self, node: Code, entity: str) -> Code:
        if sum(kind.count for kind in self.extent(entity)) > _SCANNED_SHARE * sum(kind.count for kind in self.kinds):
            return super().match(node, entity)
        number = cypher.Var("id")
        template = (
            f"UNWIND $ids.{cypher.name(entity)}[model.key] AS @1\n"
            "MATCH (@0:Instance {_model: model.key, _id: @1}) USING INDEX SEEK @0:Instance(_model, _id)"
        )
        return cypher.Form(template, node, number, bound=[number])

    def in_extent(self, node: Code, entity: str) -> Code:
        return self.tell(node, self.extent(entity), self.kinds - self.extent(entity), entity)

    def is_any(self, node: Code, entities: Sequence[str]) -> Code:
        return cypher.joined("OR", (self.test(node, self.kinds, entity) for entity in entities))

    @cached_property
    def _by_entity(self) -> dict[str, list[Kind]]:
        found: dict[str, list[Kind]] = defaultdict(list)
        for kind in self.kinds:
            for entity in kind.entities:
                found[entity].append(kind)
        return found

    @cached_property
    def _referring(self) -> dict[Kind, list[tuple[Kind, Key, Slot]]]:
        found: dict[Kind, list[tuple[Kind, Key, Slot]]] = defaultdict(list)
        for kind in self.kinds:
            for key, slot in kind.slots.items():
                for target in slot.targets:
                    found[target].append((kind, key, slot))
        return found


class General(Population):
    """Any file that keeps to the schema's types. A kind is an entity, with whatever may be combined with it."""

    def __init__(self, specification: Specification) -> None:
        super().__init__(specification)
        self._kind = cache(self._new_kind)
        self._slot = cache(self._new_slot)

    def extent(self, entity: str) -> Kinds:
        return frozenset([self._kind(entity)])

    def narrowed(self, kinds: Kinds, name: str) -> Kinds:
        sure = frozenset(kind for kind in kinds if self._is_of(kind, name))
        return sure | frozenset(map(self._kind, self._possible(kinds - sure, name)))

    def test(self, node: Code, kinds: Kinds, name: str) -> Code:
        if all(self._is_of(kind, name) for kind in kinds):
            return TRUE
        if not (possible := self._possible(kinds, name)):
            return FALSE
        return _has_label(node, *possible)

    def counts(self, kinds: Kinds, names: Sequence[str]) -> set[int]:
        return set(range(sum(bool(self._possible(kinds, name)) for name in names) + 1))

    def variants(self, kinds: Kinds, attribute: str) -> list[Kind]:
        schema, found = self.specification, set(kinds)
        for kind in kinds:
            others = [self._kind(name) for name in schema.declaring.get(attribute, ()) if self._may_join(kind, name)]
            if key := schema.find(kind.name, attribute):
                inherited = schema.attributes(kind.entities)[key].declaration
                others = [
                    other
                    for other in others
                    if other.name not in kind.entities
                    and (held := schema.attributes(other.entities).get(key))
                    and held.declaration.value
                    and held.declaration != inherited
                ]
            else:
                others = [other for other in others if kind.name in other.entities] or others
            found.update(others)
        return in_order(found)

    def tell(self, node: Code, some: Collection[Kind], others: Collection[Kind]) -> Code:
        names = {kind.name for kind in some}
        general = [kind.name for kind in in_order(some) if names.isdisjoint(kind.entities[:-1])]
        return _has_label(node, *general) if others else TRUE

    def slot(self, kind: Kind, key: Key) -> Slot | None:
        return self._slot(kind, key)

    def users(self, kinds: Kinds, role: tuple[str, Key] | None) -> list[tuple[Kind, Slot | None]]:
        return [(self._kind(role[0]), self._slot(self._kind(role[0]), role[1])) if role else (self._kind(""), None)]

    def is_user(self, node: Code, kinds: Kinds, role: tuple[str, Key], names: Collection[str]) -> Code:
        return _has_label(node, role[0])

    def comparable(self, some: Kinds, others: Kinds) -> Kinds:
        return some | others

    def in_extent(self, node: Code, entity: str) -> Code:
        if entity == COMPLEX:
            return cypher.infix(cypher.get(node, "_entity"), "CONTAINS", Const("+"))
        return _has_label(node, entity)

    def is_any(self, node: Code, entities: Sequence[str]) -> Code:
        return _has_label(node, *entities)

    def _possible(self, kinds: Kinds, name: str) -> list[str]:
        entities = (choice for choice in self.specification.choices(name) if choice in self.specification.entities)
        return sorted(entity for entity in entities if any(self._may_join(kind, entity) for kind in kinds))

    def _may_join(self, kind: Kind, entity: str) -> bool:
        return self.specification.excluded(kind.name).isdisjoint(self.specification.lineage(entity))

    def _new_kind(self, entity: str) -> Kind:
        lineage = self.specification.lineage(entity)
        return Kind(entity, lineage, frozenset(lineage))

    def _new_slot(self, kind: Kind, key: Key) -> Slot:
        held = self.specification.attributes(kind.entities)[key]
        slot, entities = allowed_slot(self.specification, held)
        slot.targets = set(map(self._kind, entities))
        return slot


def _has_label(node: Code, *labels: str) -> Code:
    # Always on a variable. Neo4j runs out of memory while it plans `[(a)-->(b) | b][0]:label`.
    template = "@0:" + "|".join(map(cypher.name, labels))
    return cypher.sharing(node, "node", lambda variable: Operator(template, variable, looped=0))
