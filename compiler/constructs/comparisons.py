"""Comparisons. One with `?` is UNKNOWN."""

from __future__ import annotations

import operator as python
import re
from collections.abc import Callable
from functools import partial
from typing import Any

from msgspec.structs import replace

from ..operations import aggregates, binaries
from ..operations.instances import count_of_types
from ..operations.logic import all_of, every, negated
from ..operations.scope import Session
from ..operations.values import (
    TAG,
    UNKNOWN,
    Value,
    bind_all,
    by_storage,
    choose,
    condition,
    constant,
    plain,
    simple,
    truth,
    unknown_if_absent,
    when_present,
)
from ..target import cypher
from ..target.cypher import Code, Const, Form, NotCompilableError, Var
from .attributes import attribute

_TESTS: dict[str, Callable[[Any, Any], bool]] = {
    "=": python.eq,
    "<>": python.ne,
    "<": python.lt,
    ">": python.gt,
    "<=": python.le,
    ">=": python.ge,
}
_WILDCARDS = {"@": "[A-Za-z]", "^": "[A-Z]", "?": ".", "&": ".*", "#": "[0-9]", "$": "[^ ]*(?= |$)", "*": ".*"}
_MOST_LEVELS = 50
# @0 and @1 are the instances, @2 the attributes whose order is free, and @3 what is done if it does not end. @19 holds
# the attributes by which the instances in a set are put in order.
# The rest are variables. An attribute that is `?` makes the result UNKNOWN, unless another differs.
_EQUAL_NODES = f"""CASE WHEN @0 = @1 THEN true WHEN @0._entity <> @1._entity THEN false ELSE [@4 IN [
  reduce(@5 = {{pairs: [[@0, @1]], equal: true}}, @6 IN range(0, {_MOST_LEVELS}) |
    CASE WHEN @5.pairs = [] OR @5.equal = false THEN @5 ELSE
      reduce(@7 = {{pairs: [], equal: @5.equal}}, @8 IN COLLECT {{ UNWIND @5.pairs AS @9 RETURN DISTINCT @9 }} |
        [@10 IN [[@11 IN @8 | COLLECT {{
          MATCH (@11)-[@12]->(@13) WHERE type(@12) = toLower(type(@12))
          RETURN [type(@12), @13] ORDER BY type(@12), CASE WHEN type(@12) IN @2
            THEN [@13._entity, [@17 IN @19 | @13[@17]], @13._id] ELSE @12.index END
        }}]] | {{
          pairs: @7.pairs + [@14 IN range(0, size(@10[0]) - 1) WHERE @10[0][@14][1] <> @10[1][@14][1] |
            [@10[0][@14][1], @10[1][@14][1]]],
          equal: @7.equal AND @8[0]._entity = @8[1]._entity
            AND all(@15 IN keys(@8[0]) WHERE
              @15 STARTS WITH '_' AND NOT @15 ENDS WITH '_rows' OR @8[0][@15] = @8[1][@15]
              OR @15 IN @2 AND @8[0]['_' + @15 + '_rows'] IS NULL AND size([] + @8[0][@15]) = size([] + @8[1][@15])
                AND all(@17 IN [] + @8[0][@15] WHERE
                  size([@18 IN [] + @8[0][@15] WHERE @18 = @17]) = size([@18 IN [] + @8[1][@15] WHERE @18 = @17])))
            AND CASE WHEN @8[0]._form + @8[1]._form CONTAINS '$' THEN null
              ELSE [@16 IN @10[0] | @16[0]] = [@16 IN @10[1] | @16[0]] END
        }}][0])
    END)
] | CASE WHEN @4.pairs = [] OR @4.equal = false THEN @4.equal ELSE @3 END][0] END"""
_EQUAL_NODES_VARIABLES = "end state level next pair each links side link node i key held member other"


def compared(session: Session, operator: str, left: Value, right: Value) -> Value:
    left, right = plain(left), plain(right)
    if left.type.is_void or right.type.is_void:
        return condition(cypher.NULL, True)
    if operator in ("=", ":=:", "<>", ":<>:"):
        if left.type.is_simple or right.type.is_simple:
            return _simple(operator.strip(":"), left, right)
        same = equal(session, left, right, by_value=":" not in operator)
        return same if "=" in operator else negated(same)
    if left.type.aggregations and right.type.aggregations and operator in ("<=", ">="):
        return aggregates.is_subset(*((left, right) if operator == "<=" else (right, left)))
    both = left.type.simple | right.type.simple
    if set(both) == {"binary"}:
        left, right = (Value(binaries.to_bits(x.code), simple("string", x.type.optional)) for x in (left, right))
    if set(both) == {"logical"} or set(both) == {"enumeration"}:
        order = _order(session, left, right)
        left, right = _rank(left, order), _rank(right, order)
    return _simple(operator, left, right)


def _simple(operator: str, left: Value, right: Value) -> Value:
    one, other = left.type, right.type
    is_alike = len({"real" if name == "integer" else name for name in one.simple | other.simple}) == 1
    is_alike = is_alike and one.is_simple and other.is_simple
    results = {True, False}
    if is_alike and one.items is not None and other.items is not None:
        results = {_TESTS[operator](a, b) for a in one.items for b in other.items}
    unknown = one.optional or other.optional or not (is_alike or operator in ("=", "<>"))
    return condition(cypher.infix(left.code, operator, right.code), unknown, results)


def _order(session: Session, left: Value, right: Value) -> tuple[Any, ...]:
    if "logical" in left.type.simple:
        return False, UNKNOWN, True
    schema = session.schema
    leaves = {schema.unfold(name)[1] for name in left.type.names | right.type.names}
    items = (left.type.items or frozenset()) | (right.type.items or frozenset())
    for leaf in sorted(leaves):
        if schema.is_constructed(leaf, ("enumeration",)) and items <= set(schema.members(leaf)):
            return schema.members(leaf)
    raise NotCompilableError("it orders the items of an enumeration whose type was not kept")


def _rank(given: Value, order: tuple[Any, ...]) -> Value:
    def rank(item: Code) -> Code:
        return cypher.case([(cypher.infix(item, "=", Const(each)), Const(n)) for n, each in enumerate(order)])

    return Value(cypher.sharing(given.code, "item", rank), simple("integer", True))


def equal(session: Session, left: Value, right: Value, *, by_value: bool) -> Value:
    """By value, two instances are equal if their attributes are."""
    one, other = left.type, right.type
    if one.is_void or other.is_void:
        return condition(cypher.NULL, True)
    if one.aggregations and other.aggregations:
        return unknown_if_absent(when_present([left, right], partial(_equal_aggregates, session, by_value)))
    if not by_value or not ((one.kinds or one.built) and (other.kinds or other.built)):
        return _simple("=", left, right)

    def of_map(map_: Value, given: Value) -> Value:
        *earlier, (_, last) = [
            (
                cypher.infix(cypher.get(map_.code, TAG), "=", Const(each.name)),
                _equal_fields(session, Value(map_.code, replace(map_.type, built=(each,))), given),
            )
            for each in map_.type.built
        ]
        return choose(earlier, last)

    def present(a: Value, b: Value) -> Value:
        def of_node(node: Value) -> Value:
            return by_storage(
                b, lambda n: _equal_nodes(session, node, n), lambda m: of_map(m, node), lambda _: constant(False)
            )

        return by_storage(a, of_node, lambda map_: of_map(map_, b), lambda rest: _simple("=", rest, b))

    return unknown_if_absent(when_present([left, right], present))


def _equal_fields(session: Session, map_: Value, given: Value) -> Value:
    built = map_.type.built[0]
    subtypes = {name for entity in built.entities for name in session.schema.subtypes[entity]} - set(built.entities)
    tests = [
        _simple("=", count_of_types(session, given, built.entities), constant(len(built.entities))),
        _simple("=", count_of_types(session, given, sorted(subtypes)), constant(0)),
    ]
    for name, _ in built.fields:
        tests.append(compared(session, "=", attribute(session, map_, name), attribute(session, given, name)))
    return all_of(tests)


def _equal_aggregates(session: Session, by_value: bool, left: Value, right: Value) -> Value:
    left, right = aggregates.plain_members(left), aggregates.plain_members(right)
    is_ordered = not {"set", "bag"} & (left.type.aggregations | right.type.aggregations)
    members = left.type.members | right.type.members
    is_deep = members.aggregations or (by_value and (members.kinds or members.built))

    def test(one: Value, other: Value) -> Value:
        if is_ordered and not is_deep:
            return condition(cypher.infix(one.code, "=", other.code), members.optional)
        same_size = _simple("=", aggregates.size(one), aggregates.size(other))
        if not is_deep:
            return all_of([same_size, aggregates.is_subset(one, other)])

        def same(a: Code, a_of: Value, b: Code, b_of: Value) -> Value:
            return equal(session, Value(a, a_of.type.members), Value(b, b_of.type.members), by_value=by_value)

        def occurrences(item: Code, among: Value) -> Code:
            return cypher.call(
                "size", cypher.filtered(among.code, "other", lambda b: truth(same(item, one, b, among)).code)
            )

        if is_ordered:
            places = Form("range(0, size(@0) - 1)", one.code)
            return all_of(
                [same_size, every(places, lambda i: same(cypher.at(one.code, i), one, cypher.at(other.code, i), other))]
            )
        alike = every(
            one.code, lambda a: condition(cypher.infix(occurrences(a, one), "=", occurrences(a, other)), False)
        )
        return all_of([same_size, alike])

    return bind_all([left, right], "operand", test)


def _equal_nodes(session: Session, left: Value, right: Value) -> Value:
    """Follows both instances' references side by side, a level at a time."""
    population, schema = session.population, session.schema
    if not (reached := population.comparable(left.type.kinds, right.type.kinds)):
        return constant(False)
    session.meet(reached)
    # The members of a set may be written in any order.
    unordered = {
        key.name
        for kind in reached
        for key, held in schema.attributes(kind.entities).items()
        if held.first.section == "explicit" and any(a.kind in ("set", "bag") for a in schema.unfold(held.first.type)[0])
    }
    members = {
        kind for each in reached for slot in each.slots.values() if slot.name in unordered for kind in slot.targets
    }
    valued = {slot.name for kind in members for slot in kind.slots.values() if not slot.targets}
    names = list(map(Var, _EQUAL_NODES_VARIABLES.split()))
    failure = cypher.give_up(f"two instances are compared to a depth of more than {_MOST_LEVELS}")
    parts = (left.code, right.code, Const(tuple(sorted(unordered))), failure, *names, Const(tuple(sorted(valued))))
    return condition(Form(_EQUAL_NODES, *parts, bound=names, looped=0), True)


def like(text: Value, pattern: Value) -> Value:
    text, pattern = plain(text), plain(pattern)
    if text.type.is_void or pattern.type.is_void:
        return condition(cypher.NULL, True)
    if not (isinstance(pattern.code, Const) and isinstance(pattern.code.value, str)):
        raise NotCompilableError("the pattern of LIKE is not a constant")

    def translated(part: re.Match[str]) -> str:
        negation, escape, character = part.groups()
        own = _WILDCARDS[character] if character in _WILDCARDS and not escape else re.escape(character)
        return f"(?!{own})." if negation else own

    expression = "(?s)" + re.sub(r"(?s)(!?)(\\?)(.)", translated, pattern.code.value)
    unknown = text.type.optional or not text.type.is_only("string")
    return condition(cypher.infix(text.code, "=~", Const(expression)), unknown)


def between(session: Session, low: Value, first: str, item: Value, second: str, high: Value) -> Value:
    def test(a: Value, b: Value, c: Value) -> Value:
        return all_of([compared(session, first, a, b), compared(session, second, b, c)])

    return unknown_if_absent(when_present([low, item, high], test))
