"""Operations on sets, bags, lists and arrays. Their members are compared by identity."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from msgspec.structs import replace

from ..target import cypher
from ..target.cypher import Code, Const, Form, NotCompilableError
from .instances import as_set
from .values import (
    NOTHING,
    VOID,
    Type,
    Value,
    aggregate,
    choose,
    condition,
    constant,
    for_members,
    if_present,
    plain,
    simple,
    union,
    unknown_if_absent,
    value,
    when_present,
)


def initialized(members: Sequence[tuple[Value, Value | None]]) -> Value:
    """`[a, b : n]`"""
    type_ = aggregate("aggregate", union(member.type for member, _ in members))
    if any(times for _, times in members):
        runs = [_repeated(member, times) if times else cypher.listed([member.code]) for member, times in members]
        return Value(cypher.concatenated(runs), type_)
    code = cypher.listed([member.code for member, _ in members])
    items = code.value if isinstance(code, Const) and isinstance(code.value, tuple) else range(min(len(members), 1))
    return Value(code, replace(type_, has_repeats=len(set(items)) < len(members)))


def _repeated(member: Value, times: Value) -> Code:
    turns = Form("range(1, coalesce(@0, 0))", whole(plain(times)).code)
    return cypher.sharing(member.code, "member", lambda shared: cypher.mapped(turns, "i", lambda _: shared))


def whole(number: Value) -> Value:
    if not number.type.simple - {"integer"}:
        return number
    return value(cypher.call("toInteger", number.code), simple("integer", number.type.optional))


def as_aggregate(given: Value) -> Value:
    """`?` where the value of a select is no aggregate."""
    code, type_ = given = plain(given)
    if not type_.aggregations:
        return NOTHING
    if not (type_.simple or type_.kinds or type_.built):
        return given
    lists = cypher.filtered(cypher.listed([code]), "item", lambda item: cypher.Operator("@0 IS :: LIST<ANY>", item))
    nothing = frozenset[Any]()
    return Value(
        cypher.at(lists, 0), replace(type_, simple=nothing, items=nothing, kinds=nothing, built=(), optional=True)
    )


def size(given: Value) -> Value:
    code, type_ = as_aggregate(given)
    if isinstance(code, Const):
        return constant(len(code.value)) if isinstance(code.value, tuple) else NOTHING
    items = [0] if type_.is_empty else None
    return value(cypher.size(cypher.in_any_order(code)), simple("integer", type_.optional, items))


def first_index(type_: Type) -> int:
    if type_.low is None:
        raise NotCompilableError("the first index of an array is not a constant")
    return type_.low


def shifted(number: Value, by: int) -> Value:
    if isinstance(number.code, Const) and isinstance(number.code.value, int):
        return constant(number.code.value + by)
    if not by or number.type.is_void:
        return number
    type_ = replace(
        simple("integer", number.type.optional), bounds=number.type.bounds and (number.type.bounds[0] + by, None)
    )
    return Value(cypher.infix(number.code, "+" if by > 0 else "-", Const(abs(by))), type_)


def member(given: Value, index: Value) -> Value:
    """`?` outside the bounds, where Cypher would count a negative index from the end."""
    place, type_ = shifted(whole(plain(index)), -first_index(given.type))
    if isinstance(place, Const):
        if not isinstance(place.value, int) or place.value < 0:
            return NOTHING
    elif not type_.bounds or type_.bounds[0] < 0:
        place = cypher.sharing(place, "place", lambda n: cypher.case([(cypher.infix(n, ">=", Const(0)), n)]))
    return value(cypher.at(given.code, place), given.type.members.or_absent())


def with_member(given: Value, index: Value, new: Value) -> Value:
    return _spliced(given, shifted(whole(plain(index)), -first_index(given.type)), [new], 1)


def inserted(given: Value, new: Value, after: Value) -> Value:
    return _spliced(given, whole(plain(after)), [new], 0)


def removed(given: Value, index: Value) -> Value:
    return _spliced(given, shifted(whole(plain(index)), -1), [], 1)


def _spliced(given: Value, place: Value, new: Sequence[Value], dropped: int) -> Value:
    def spliced(source: Value, at: Value) -> Value:
        middle = cypher.listed([each.code for each in new])
        code = cypher.Operator(f"@0[..@1] + @2 + @0[@1 + {dropped}..]", source.code, at.code, middle, looped=0)
        members = union([source.type.members, *(each.type for each in new)])
        is_inside = Form(f"0 <= @1 <= size(@0) - {dropped}", source.code, at.code)
        return choose([(is_inside, Value(code, replace(source.type, member=members, has_repeats=True)))], source)

    return when_present([given, place], spliced)


def contains(given: Value, item: Value) -> Value:
    """`item IN given`"""
    given, item = as_aggregate(given), plain(item)
    if not given.type.aggregations:
        return condition(cypher.NULL, True)
    given = plain_members(given)

    def test(present: Value) -> Value:
        members, sought = given.type.members, present.type
        if members.is_simple and sought.is_simple and members.items is not None and sought.items is not None:
            can_match = not members.items.isdisjoint(sought.items)
        else:
            can_match = not members.is_void
        code = cypher.infix(present.code, "IN", cypher.in_any_order(given.code))
        return condition(code, given.type.optional or members.optional, [False, *[True] * can_match])

    found = if_present(item, test) if item.type.optional else test(item)
    return unknown_if_absent(found)


def plain_members(given: Value) -> Value:
    return for_members(given, plain) if any(not each.entities for each in given.type.members.built) else given


def combined(operator: str, left: Value, right: Value) -> Value:
    """Union, difference or intersection. An operand of `+` and `-` may be a single member."""
    kinds = [each.type.aggregations - {"aggregate"} for each in (left, right)]
    if len(kind := kinds[0] or kinds[1] or frozenset(["aggregate"])) > 1:
        raise NotCompilableError(f"the kind of an aggregate that is an operand of {operator} is not known")
    depth = max(left.type.depth, right.type.depth)

    def as_members(each: Value) -> Value:
        is_member = each.type.depth < depth and not (each.type.aggregations and each.type.is_empty)
        return initialized([(each, None)]) if is_member else each

    def result(one: Value, other: Value) -> Value:
        one, other = as_members(one), as_members(other)
        is_set = set(kind) == {"set"} or (operator == "*" and "set" in other.type.aggregations)
        if operator == "+":
            return _united(one, other, *kind)
        if operator == "*" and other.type.is_empty:
            return Value(cypher.EMPTY, aggregate("set" if is_set else "bag", VOID))
        one = as_set(one) if is_set else one
        return value(
            _kept(one, other, operator), replace(one.type, aggregations=frozenset(["set"]) if is_set else kind)
        )

    return when_present([left, right], result)


def _united(one: Value, other: Value, kind: str) -> Value:
    type_ = aggregate(kind, one.type.members | other.type.members)
    if kind != "set":
        return value(cypher.concatenated([one.code, other.code]), type_)
    one, other = as_set(one), as_set(other)
    if one.type.is_empty:
        return value(other.code, type_)
    return value(
        cypher.sharing(
            one.code,
            "members",
            lambda shared: cypher.concatenated([shared, _kept(other, Value(shared, one.type), "-")]),
        ),
        type_,
    )


def _kept(one: Value, other: Value, operator: str) -> Code:
    """The members of one that are in the other, or for `-`, that are not. Each member of a bag pairs with one."""
    if other.type.is_empty and operator == "-":
        return one.code

    def unique(others: Code) -> Code:
        def test(each: Code) -> Code:
            is_in = cypher.infix(each, "IN", others)
            if one.type.members.optional or other.type.members.optional:
                is_in = cypher.call("coalesce", is_in, cypher.FALSE)
            return is_in if operator == "*" else cypher.not_(is_in)

        return cypher.filtered(one.code, "member", test)

    def counted(own: Code, others: Code) -> Code:
        i = cypher.Var("i")
        each = cypher.at(own, i)

        def occurrences(source: Code) -> Code:
            return cypher.call("size", cypher.filtered(source, "member", lambda m: cypher.infix(m, "=", each)))

        test = cypher.infix(
            occurrences(Form("@0[..@1]", own, i)), "<" if operator == "*" else ">=", occurrences(others)
        )
        return cypher.each(i, Form("range(0, size(@0) - 1)", own), test, each)

    if not one.type.has_repeats:
        return cypher.sharing(other.code, "others", unique)
    return cypher.sharing(one.code, "own", lambda own: cypher.sharing(other.code, "others", lambda o: counted(own, o)))


def is_subset(left: Value, right: Value) -> Value:
    def test(one: Value, other: Value) -> Value:
        return condition(cypher.infix(_kept(one, other, "-"), "=", cypher.EMPTY), False)

    return unknown_if_absent(when_present([left, right], test))
