"""Reads an attribute. Whether it is explicit, derived or inverse depends on the instance's entities."""

from __future__ import annotations

from collections.abc import Hashable

from ...express import syntax
from ...express.specification import Inherited, Key
from ..operations import instances, stored
from ..operations.scope import Session
from ..operations.values import NOTHING, TAG, Built, Type, Value, bind, by_storage, choose, if_present, union, value
from ..survey.kinds import Kind, Slot
from ..target import cypher
from ..target.cypher import Code, Const, NotCompilableError
from . import routines


def attribute(session: Session, given: Value, name: str) -> Value:
    """`?` if the value has none of that name."""
    return by_storage(given, lambda node: _of_node(session, node, name), lambda map_: _of_map(session, map_, name))


def _resolve(session: Session, entities: tuple[str, ...], type_: Type, name: str) -> tuple[Key, Inherited] | None:
    """Of two attributes with one name, it takes the one of the entity that the value was declared as."""
    viewed = [entity for entity in sorted(type_.names) if entity in entities]
    key = next(filter(None, (session.schema.find(entity, name) for entity in (*viewed, *entities))), None)
    held = key and session.schema.attributes(entities).get(key)
    return (key, held) if key and held else None


def referring(session: Session, given: Value, declaration: syntax.AttributeDeclaration) -> Value:
    """All the instances that an inverse attribute counts."""
    entity, name = declaration.role or ("", "")
    if not (key := session.schema.find(entity, name)):
        raise NotCompilableError(f"the schema declares no attribute {entity}.{name}")
    found = instances.users(session, given, (entity, key))
    is_bag = isinstance(declaration.type, syntax.Aggregation) and declaration.type.kind == "bag"
    return found if is_bag else instances.as_set(found)


def stored_step(session: Session, type_: Type, name: str) -> tuple[set[str], Type] | None:
    """The types of an attribute's relationships, and where they lead. None if it is ever derived or inverse."""
    slots: list[Slot | None] = []
    for kind in session.population.variants(type_.kinds, name):
        if found := kind.described and _resolve(session, kind.entities, type_, name):
            if found[1].declaration.section != "explicit":
                return None
            slots.append(session.population.slot(kind, found[0]))
    names = {slot.name for slot in slots if slot}
    return (names, Type(kinds=frozenset(kind for slot in slots if slot for kind in slot.targets))) if names else None


def _of_node(session: Session, node: Value, name: str) -> Value:
    population = session.population
    session.meet(node.type.kinds)
    groups: dict[Hashable, tuple[Inherited, list[Kind], list[Slot]]] = {}
    lacking: list[Kind] = []
    for kind in population.variants(node.type.kinds, name):
        key, held = (kind.described and _resolve(session, kind.entities, node.type, name)) or (None, None)
        is_stored = held and held.declaration.section == "explicit"
        slot = population.slot(kind, key) if key and is_stored else None
        if not held or (is_stored and not slot):
            lacking.append(kind)
            continue
        _, kinds, slots = groups.setdefault((slot.name, held.first.type) if slot else held, (held, [], []))
        kinds.append(kind)
        slots += [slot] if slot else []
        session.doubts.update(each.flaw for each in slots[-1:] if each.flaw)
    # A redeclaration is tested before what it redeclares.
    ways = sorted(groups.values(), key=lambda way: (bool(way[2]), -len(session.schema.lineage(way[0].entity))))

    def read(shared: Value) -> Value:
        branches: list[tuple[Code, Value]] = []
        for place, (held, kinds, slots) in enumerate(ways):
            others = [kind for _, later, _ in ways[place + 1 :] for kind in later] + lacking
            test = population.tell(shared.code, kinds, others)
            part = Type(kinds=frozenset(kinds), optional=shared.type.optional and isinstance(test, Const))
            owner = Value(shared.code, part)
            if slots:
                branches.append((test, stored.read(session, owner, stored.merged(slots), held.first.type)))
            else:
                branches.append((test, _computed(session, owner, held)))
        return choose(branches)

    return bind(node, "owner", read)


def _of_map(session: Session, map_: Value, name: str) -> Value:
    written: list[Type] = []
    computed: dict[Inherited, list[Built]] = {}
    for built in map_.type.built:
        key, held = _resolve(session, built.entities, map_.type, name) or (None, None)
        if held and held.declaration.section != "explicit":
            computed.setdefault(held, []).append(built)
        else:
            written.append(dict(built.fields).get(key.name, NOTHING.type) if key else NOTHING.type)
            name = key.name if key else name
    if not computed:
        return value(cypher.get(map_.code, name), union(written).or_absent(map_.type.optional))

    def read(shared: Value) -> Value:
        branches = [
            (
                cypher.infix(cypher.get(shared.code, TAG), "IN", Const(tuple(each.name for each in some))),
                _computed(session, Value(shared.code, Type(built=tuple(some))), held),
            )
            for held, some in computed.items()
        ]
        return choose(branches, value(cypher.get(shared.code, name), union(written).or_absent()))

    return bind(map_, "owner", read)


def _computed(session: Session, owner: Value, held: Inherited) -> Value:
    declaration = held.declaration
    if declaration.section == "inverse":
        found = referring(session, owner, declaration)
        if isinstance(declaration.type, syntax.Aggregation):
            return found
        return value(cypher.at(found.code, 0), found.type.members.or_absent())
    if not declaration.value:
        raise NotCompilableError(f"{held.entity}.{declaration.name} is derived in a schema that was not given")
    body = (syntax.Jump("return", declaration.value),)
    name = f"{held.entity}.{declaration.name}"
    derivation = syntax.Algorithm(name, (syntax.Variable("self", held.entity),), declaration.type, (), body)
    return if_present(owner, lambda present: routines.invoke(session, derivation, [present]))
