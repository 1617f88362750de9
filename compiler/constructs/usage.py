"""Which items and representations use an item.

The schemas ask this of every item, by following every path upwards. One walk down from each representation
gives the same answers. They are kept on the items, as the representations' places among those of the model.
"""

from __future__ import annotations

from collections.abc import Sequence

from ...express.specification import Key
from ..operations import instances
from ..operations.logic import every
from ..operations.scope import Session
from ..operations.values import Type, Value, aggregate, bind, condition, for_members, value
from ..survey.kinds import Kind
from ..survey.population import General, Kinds
from ..target import cypher
from ..target.cypher import EMPTY, Code, Form, Var
from ..target.layout import Layout
from .attributes import attribute

# `using_items` passes through founded items, and `item_in_context` does not.
_USING, _HOLDING = ("representation_item", "founded_item"), ("representation_item",)
_ITEMS = Key("representation", "items")


def fact_names(session: Session) -> tuple[str, str]:
    """The properties for the two walks. The second is absent where it would equal the first."""
    return f"_used_by_{session.stamp}", f"_held_by_{session.stamp}"


def using_items(session: Session, item: Value, checked: Value) -> Value | None:
    if not cypher.is_const(checked.code, ()) or not _is_node(item):
        return None
    population, user, node, path = session.population, Var("user"), Var("node"), Var("path")
    above = _of_any(session, _above(session, item, _USING), _USING)
    types = "|".join(sorted({cypher.name(slot.name) for kind in above for slot in kind.slots.values() if slot.targets}))
    passes = population.is_any(node, _USING)
    written = "" if types else "\n  AND all(@3 IN relationships(@1) WHERE type(@3) = toLower(type(@3)))"
    template = (
        f"COLLECT {{\n  MATCH @1 = (@0)<-[{':' * bool(types)}{types}*1..]-(@2)\n"
        f"  WHERE all(@3 IN nodes(@1) WHERE @3 = @0 OR @4){written}\n"
        "  WITH DISTINCT @2\n  WITH @2 WHERE @2 <> @0\n  RETURN @2\n}"
    )

    def walk(start: Value) -> Value:
        code = Form(template, start.code, path, user, node, passes, bound=[path, user, node], looped=0)
        return value(code, aggregate("set", Type(kinds=above)))

    return bind(item, "item", walk)


def using_representations(session: Session, item: Value) -> Value | None:
    if not _is_covered(session, item, _USING):
        return None
    places = cypher.get(item.code, fact_names(session)[0])
    return _picked(session.extent("representation", meeting=False), places, _holders(session, item, _USING), "set")


def contexts_of(session: Session, item: Value) -> Value | None:
    """Those for which `item_in_context` is true, some of them more than once."""
    if not _is_covered(session, item, _HOLDING):
        return None
    representations = session.extent("representation", meeting=False)
    contexts = for_members(representations, lambda each: attribute(session, each, "context_of_items"))
    shared = Value(session.shared("contexts", lambda: contexts.code), contexts.type)
    places = cypher.sharing(
        item.code,
        "item",
        lambda node: cypher.call("coalesce", *(cypher.get(node, n) for n in reversed(fact_names(session)))),
    )
    holder = Value(Var("holder"), _holders(session, item, _HOLDING))
    return _picked(
        shared, places, attribute(session, holder, "context_of_items").type if holder.type.kinds else Type(), "bag"
    )


def item_in_context(session: Session, item: Value, context: Value) -> Value | None:
    if not (contexts := contexts_of(session, item)):
        return None
    return condition(cypher.call("coalesce", cypher.infix(context.code, "IN", contexts.code), cypher.FALSE), False)


def dependently_instantiated(session: Session, some: Value, types: Value, chain: Value) -> Value | None:
    """Whether each instance is used, at any distance, by one that is not only of the given types."""
    members = Value(Var("instance"), some.type.members)
    if not cypher.is_const(chain.code, ()) or not _is_node(members) or some.type.optional or types.type.optional:
        return None
    user, links, link = Var("user"), Var("links"), Var("link")
    nearest = frozenset(kind for kind, _ in session.population.users(members.type.kinds, None))
    template = (
        "EXISTS {\n  MATCH (@0)<-[@2*1..]-(@1) WHERE all(@3 IN @2 WHERE type(@3) = toLower(type(@3)))\n"
        "  WITH DISTINCT @1\n  WITH @1 WHERE NOT all(@3 IN @5 WHERE @3 IN @4)\n  RETURN @1\n}"
    )
    own = instances.type_of(session, Value(user, Type(kinds=nearest))).code

    def are_used(given: Value) -> Value:
        def is_used(member: Code) -> Value:
            return condition(
                Form(template, member, user, links, link, given.code, own, bound=[user, links, link], looped=0), False
            )

        return every(some.code, is_used)

    return bind(types, "types", are_used)


def _picked(among: Value, places: Code, member: Type, kind: str) -> Value:
    code = cypher.mapped(cypher.call("coalesce", places, EMPTY), "place", lambda place: cypher.at(among.code, place))
    return value(code, aggregate(kind, member))


def _is_node(item: Value) -> bool:
    return bool(item.type.kinds) and not (item.type.built or item.type.simple or item.type.aggregations)


def _is_covered(session: Session, item: Value, entities: Sequence[str]) -> bool:
    """Whether the walks down come to such a value."""
    described = frozenset(kind for kind in item.type.kinds if kind.described)
    is_item = isinstance(session.population, General) or _of_any(session, described, entities) == described
    return _is_node(item) and is_item and session.schema.find(*_ITEMS) == _ITEMS


def _of_any(session: Session, kinds: Kinds, entities: Sequence[str]) -> Kinds:
    return frozenset(kind for entity in entities for kind in session.population.narrowed(kinds, entity))


def _above(session: Session, item: Value, entities: Sequence[str]) -> Kinds:
    """The kinds that refer to the item, or to an instance of the entities that uses it."""
    found, fresh = frozenset[Kind](), item.type.kinds
    while fresh := frozenset(user for user, _ in session.population.users(fresh, None)) - found:
        found |= fresh
        fresh = _of_any(session, fresh, entities)
    session.meet(
        kind for kind in found if kind.is_unknown or not {*entities, "representation"}.isdisjoint(kind.entities)
    )
    return found


def _holders(session: Session, item: Value, entities: Sequence[str]) -> Type:
    kinds = session.population.narrowed(_above(session, item, entities), "representation")
    return Type(kinds=frozenset(kind for kind in kinds if kind.described), names=frozenset(["representation"]))


def facts_query(session: Session) -> str:
    """Returns each `item` of `model` that a representation uses, with the values `used` and `held` of its facts."""
    extent = session.extent("representation", meeting=False).code
    listed = Layout(None).text(extent.definition if isinstance(extent, Var) and extent.definition else EMPTY, {})
    walks = "\n  UNION ALL\n".join(
        f"  {_walk_down(session, entities)}\n  RETURN DISTINCT item, {is_held} AS isHeld"
        for entities, is_held in ((_USING, "false"), (_HOLDING, "true"))
    )
    return f"""WITH {listed} AS representations
UNWIND range(0, size(representations) - 1) AS place
WITH place, representations[place] AS representation
CALL (representation) {{
{walks}
}}
WITH item, collect(CASE WHEN NOT isHeld THEN place END) AS used, collect(CASE WHEN isHeld THEN place END) AS held
RETURN item, used, CASE WHEN size(held) < size(used) THEN held END AS held"""


def _walk_down(session: Session, entities: Sequence[str]) -> str:
    population, node = session.population, Var("node")
    kinds = frozenset(kind for entity in entities for kind in population.candidates(entity))
    representations = population.extent("representation")
    first = [kind.slots[_ITEMS] for kind in representations if _ITEMS in kind.slots]
    types = {slot.name for slot in first} | {s.name for kind in kinds for s in kind.slots.values() if s.targets & kinds}
    tests: list[str] = []
    # Each test slows the walk, and is needed only if a relationship of these types can lead astray.
    if any(s.name in types and not s.targets <= kinds for kind in kinds | representations for s in kind.slots.values()):
        passes = Layout(None).text(population.is_any(node, entities), {node: "node"})
        tests.append(f"all(node IN nodes(path) WHERE node = representation OR {passes})")
    if any(s.name in types and s.targets and s not in first for kind in representations for s in kind.slots.values()):
        names = sorted({cypher.name(slot.name) for slot in first})
        tests.append(
            f"all(link IN relationships(path) WHERE startNode(link) <> representation OR type(link) IN {names})"
        )
    pattern = f"(representation)-[:{'|'.join(sorted(map(cypher.name, types or ['items'])))}*1..]->(item)"
    return f"MATCH path = {pattern} WHERE {' AND '.join(tests)}" if tests else f"MATCH {pattern}"
