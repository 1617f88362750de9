"""A value: the Cypher that computes it, and what it can be.

In Cypher `?` is null, an instance is a node, and an aggregate is a list. UNKNOWN is the string 'unknown' where
it is a value, as in the graph, and null inside a condition. An instance that a constructor makes is a map, and so
is a value that is written with the name of its type.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from typing import NamedTuple

from msgspec import Struct
from msgspec.structs import replace

from ..survey.kinds import Kind
from ..target import cypher
from ..target.cypher import EMPTY, NULL, Code, Const, Constant, Form, Var

UNKNOWN = "unknown"
# The key under which a map says what it is.
TAG = "_type"


class Built(Struct, frozen=True):
    """What a map can be. That of a typed value has the one field `value`."""

    name: str
    # Empty for a typed value.
    entities: tuple[str, ...]
    fields: tuple[tuple[str, Type], ...]


# A large schema has millions of these made, compared and copied, which a dataclass does far more slowly.
class Type(Struct, frozen=True, cache_hash=True):
    """A value is one of its simple types, kinds, maps or aggregations, or `?` if it is optional."""

    simple: frozenset[str] = frozenset()
    # The simple values that are possible. None if they are not known.
    items: frozenset[Constant] | None = frozenset()
    kinds: frozenset[Kind] = frozenset()
    built: tuple[Built, ...] = ()
    # `aggregate` is the aggregation of `[...]`, which fits any.
    aggregations: frozenset[str] = frozenset()
    member: Type | None = None
    # The first index. None if it is not a constant.
    low: int | None = 1
    has_repeats: bool = False
    # The declared bounds of an aggregate that was read from an attribute, or the least value of a loop's counter.
    bounds: tuple[int, int | None] | None = None
    # The entities and defined types that it was declared with.
    names: frozenset[str] = frozenset()
    optional: bool = False

    @property
    def is_void(self) -> bool:
        """Whether it has no value, other than perhaps `?`."""
        return not (self.simple or self.kinds or self.built or self.aggregations)

    @property
    def is_simple(self) -> bool:
        return not (self.kinds or self.built or self.aggregations)

    @property
    def is_empty(self) -> bool:
        """Whether it is an aggregate without members, or `?`."""
        return not (self.simple or self.kinds or self.built or self.members.optional) and self.members.is_void

    @property
    def members(self) -> Type:
        return self.member or VOID

    @property
    def depth(self) -> int:
        return 1 + self.members.depth if self.aggregations else 0

    def is_only(self, name: str) -> bool:
        """Whether that is its one simple type."""
        return set(self.simple) == {name}

    def may_be(self, item: Constant) -> bool:
        return self.items is None or item in self.items

    def or_absent(self, optional: bool = True) -> Type:
        return replace(self, optional=True) if optional and not self.optional else self

    def widened(self) -> Type:
        """Forgets which values it has, so that what computes it is not taken for a constant."""
        items = frozenset({True, False}) | (self.items or frozenset()) if self.is_only("logical") else None
        return replace(self, items=items if self.simple else self.items, optional=self.optional or self.is_empty)

    def __or__(self, other: Type) -> Type:
        if self is VOID or self == other:
            return other
        built: dict[str, Built] = {each.name: each for each in self.built}
        for each in other.built:
            earlier = dict(built.get(each.name, each).fields)
            fields = {
                key: earlier.get(key, ABSENT) | dict(each.fields).get(key, ABSENT)
                for key in earlier | dict(each.fields)
            }
            built[each.name] = replace(each, fields=tuple(sorted(fields.items())))
        lows = {each.low for each in (self, other) if each.aggregations} or {1}
        bounds = {each.bounds for each in (self, other) if not each.is_void}
        return Type(
            self.simple | other.simple,
            None if self.items is None or other.items is None else self.items | other.items,
            self.kinds | other.kinds,
            tuple(built[name] for name in sorted(built)),
            self.aggregations | other.aggregations,
            self.members | other.members if self.member or other.member else None,
            lows.pop() if len(lows) == 1 else None,
            self.has_repeats or other.has_repeats,
            bounds.pop() if len(bounds) == 1 else None,
            self.names | other.names,
            self.optional or other.optional,
        )


VOID, ABSENT = Type(), Type(optional=True)


class Value(NamedTuple):
    code: Code
    type: Type


NOTHING = Value(NULL, ABSENT)


def union(types: Iterable[Type]) -> Type:
    return reduce(Type.__or__, types, VOID)


def simple(name: str, optional: bool = False, items: Iterable[Constant] | None = None) -> Type:
    if name == "logical" and items is None:
        items = (True, False, UNKNOWN)
    if items is not None and not (items := frozenset(items)):
        return Type(optional=optional)
    return Type(frozenset([name]), items, optional=optional)


def aggregate(kind: str, member: Type, optional: bool = False) -> Type:
    return Type(aggregations=frozenset([kind]), member=member, has_repeats=kind != "set", optional=optional)


def value(code: Code, type_: Type) -> Value:
    """A constant, if the type leaves only one possibility."""
    if type_.is_void or cypher.is_const(code, None):
        return NOTHING
    if not type_.optional:
        if type_.is_simple and type_.items is not None and len(type_.items) == 1:
            return Value(Const(*type_.items), type_)
        if type_.is_empty:
            return Value(EMPTY, type_)
    return Value(code, type_)


def constant(item: bool | int | float | str) -> Value:
    name = {bool: "logical", int: "integer", float: "real", str: "string"}[type(item)]
    return Value(Const(item), simple(name, items=[item]))


def bind(given: Value, hint: str, body: Callable[[Value], Value]) -> Value:
    """For a value that the body may read more than once."""
    if isinstance(given.code, Var | Const):
        return body(given)
    variable = Var(hint)
    result = body(Value(variable, given.type))
    return Value(cypher.let(variable, given.code, result.code), result.type)


def bind_all(given: Sequence[Value], hint: str, body: Callable[..., Value]) -> Value:
    if not given:
        return body()
    return bind(given[0], hint, lambda first: bind_all(given[1:], hint, lambda *rest: body(first, *rest)))


def choose(branches: Iterable[tuple[Code, Value]], otherwise: Value = NOTHING) -> Value:
    kept: list[tuple[Code, Value]] = []
    for test, result in branches:
        if cypher.is_const(test, True):
            otherwise = result
            break
        if not isinstance(test, Const):
            kept.append((test, result))
    code = cypher.case([(test, result.code) for test, result in kept], otherwise.code)
    return value(code, union([*(result.type for _, result in kept), otherwise.type]))


def when_present(given: Sequence[Value], body: Callable[..., Value]) -> Value:
    """`?` if any of the values is. The body gets them as values that are not."""
    if any(each.type.is_void for each in given):
        return NOTHING

    def guarded(*shared: Value) -> Value:
        present = cypher.joined("AND", (cypher.exists(each.code) for each in shared if each.type.optional))
        return choose([(present, body(*(value(each.code, replace(each.type, optional=False)) for each in shared)))])

    return bind_all(given, "operand", guarded)


def if_present(given: Value, body: Callable[[Value], Value]) -> Value:
    return when_present([given], body)


def unless(failed: Code, reason: str, given: Value) -> Value:
    """The value, or else the end of the query."""
    return Value(cypher.case([(failed, cypher.give_up(reason))], given.code), given.type.widened())


def condition(code: Code, unknown: bool, results: Iterable[Constant] = (True, False)) -> Value:
    """A LOGICAL from Cypher that gives these results, and null if it may be unknown."""
    if isinstance(code, Const):
        unknown, results = code.value is None, [] if code.value is None else [code.value]
    if unknown:
        code = Form("coalesce(@0, 'unknown')", code, tag=UNKNOWN)
    return value(code, simple("logical", items={*results, *[UNKNOWN] * unknown}))


def truth(given: Value) -> Value:
    """The opposite of `condition`: true, false, or null for both UNKNOWN and `?`."""

    def nullable(code: Code) -> Code:
        if isinstance(code, Const):
            return code if isinstance(code.value, bool) else NULL
        return code.parts[0] if isinstance(code, Form) and code.tag == UNKNOWN else cypher.call("toBooleanOrNull", code)

    code, type_ = plain(given)
    if "logical" not in type_.simple:
        return NOTHING
    is_doubtful = type_.may_be(UNKNOWN) or not type_.is_only("logical") or not type_.is_simple
    results = simple("logical", type_.optional or is_doubtful, filter(type_.may_be, (True, False)))
    return value(cypher.through(code, nullable) if is_doubtful else code, results)


def unknown_if_absent(given: Value) -> Value:
    test = truth(given)
    return condition(test.code, test.type.optional, test.type.items or ())


def if_true(given: Value) -> Code:
    """For a place where only TRUE counts."""
    test = truth(given)
    return test.code if test.type.may_be(True) else cypher.FALSE


def plain(given: Value) -> Value:
    """A typed value without the name of its type."""
    type_ = given.type
    if not (typed := [each for each in type_.built if not each.entities]):
        return given
    rest = replace(type_, built=tuple(each for each in type_.built if each.entities))
    result = union([rest, *(each.fields[0][1] for each in typed)])
    if rest.is_void:
        return value(cypher.get(given.code, "value"), result)

    def unwrapped(code: Code) -> Code:
        is_typed = cypher.infix(cypher.get(code, TAG), "IN", Const(tuple(each.name for each in typed)))
        inner = cypher.case([(is_typed, cypher.get(code, "value"))], code) if rest.built else cypher.get(code, "value")
        return cypher.case([(is_map(code), inner)], code)

    return Value(cypher.sharing(given.code, "typed", unwrapped), result)


def is_map(code: Code) -> Code:
    return cypher.Operator("@0 IS :: MAP NOT NULL", code)


def is_node(code: Code) -> Code:
    return cypher.Operator("@0 IS :: NODE NOT NULL", code)


def by_storage(
    given: Value,
    stored: Callable[[Value], Value],
    built: Callable[[Value], Value],
    other: Callable[[Value], Value] = lambda _: NOTHING,
) -> Value:
    """Treats nodes, maps and the rest each in their own way. Each way must also do for `?`."""
    whole = given.type
    common = Type(names=whole.names, optional=whole.optional)
    ways = [
        (is_node, stored, replace(common, kinds=whole.kinds)),
        (is_map, built, replace(common, built=whole.built)),
        (cypher.exists, other, replace(whole, kinds=frozenset(), built=())),
    ]
    *earlier, (_, last, last_type) = [way for way in ways if not way[2].is_void] or ways[-1:]
    if not earlier:
        return last(given)

    def chosen(shared: Value) -> Value:
        branches = [
            (test(shared.code), way(Value(shared.code, replace(part, optional=False)))) for test, way, part in earlier
        ]
        return choose(branches, last(Value(shared.code, last_type)))

    return bind(given, "item", chosen)


def for_members(given: Value, change: Callable[[Value], Value]) -> Value:
    member = Var("member")
    changed = change(Value(member, given.type.members))
    return Value(cypher.each(member, given.code, cypher.TRUE, changed.code), replace(given.type, member=changed.type))
