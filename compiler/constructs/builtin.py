"""The built-in functions of EXPRESS."""

from __future__ import annotations

from collections.abc import Callable

from msgspec.structs import replace

from ..operations import aggregates, binaries, instances
from ..operations.logic import every, negated
from ..operations.scope import Session
from ..operations.values import (
    NOTHING,
    Value,
    aggregate,
    bind,
    bind_all,
    condition,
    constant,
    if_present,
    plain,
    simple,
    value,
)
from ..target import cypher
from ..target.cypher import Const, Form, NotCompilableError, Operator
from . import comparisons

# What VALUE reads. Cypher would also take `NaN`, `Infinity`, `1f` and hexadecimal.
_NUMERAL = " *[-+]?[0-9]+([.][0-9]*)?([eE][-+]?[0-9]+)? *"
# Each with the numbers for which it is defined.
_MATHEMATICS = {
    "acos": "-1 <= @0 <= 1",
    "asin": "-1 <= @0 <= 1",
    "cos": "",
    "exp": "",
    "log": "@0 > 0",
    "log10": "@0 > 0",
    "log2": "@0 > 0",
    "sin": "",
    "sqrt": "@0 >= 0",
    "tan": "",
}


def _mathematical(name: str) -> Callable[[Session, Value], Value]:
    def compiled(_: Session, given: Value) -> Value:
        def result(number: cypher.Code) -> cypher.Code:
            code = Form("(log(@0) / log(2))", number) if name == "log2" else cypher.call(name, number)
            return cypher.case([(Operator(domain, number) if domain else cypher.TRUE, code)])

        domain = _MATHEMATICS[name]
        return _number(given, lambda code: cypher.sharing(code, "number", result), "real")

    return compiled


def _number(given: Value, code: Callable[[cypher.Code], cypher.Code], name: str) -> Value:
    given = plain(given)
    return Value(code(given.code), simple(name, True)) if given.type.simple else NOTHING


def _abs(_: Session, given: Value) -> Value:
    name = "integer" if given.type.is_only("integer") else "real"
    return _number(given, lambda code: cypher.call("abs", code), name)


def _atan(_: Session, one: Value, other: Value) -> Value:
    return _number(
        one, lambda code: Form("atan(toFloat(@0) / @1)", code, Form("toFloat(@0)", plain(other).code)), "real"
    )


def _length(_: Session, given: Value) -> Value:
    return _number(given, lambda code: cypher.call("size", code), "integer")


def _blength(_: Session, given: Value) -> Value:
    return _number(given, lambda code: cypher.call("size", binaries.to_bits(code)), "integer")


def _value(_: Session, given: Value) -> Value:
    def read(text: cypher.Code) -> cypher.Code:
        return cypher.case([(cypher.infix(text, "=~", Const(_NUMERAL)), cypher.call("toFloatOrNull", text))])

    return _number(given, lambda code: cypher.sharing(code, "text", read), "real")


def _odd(_: Session, given: Value) -> Value:
    number = aggregates.whole(plain(given))
    return condition(Operator("@0 % 2 <> 0", number.code), number.type.optional)


def _exists(_: Session, given: Value) -> Value:
    return condition(cypher.exists(given.code) if given.type.optional else cypher.TRUE, False)


def _nvl(_: Session, given: Value, substitute: Value) -> Value:
    if given.type.is_void or not given.type.optional:
        return substitute if given.type.is_void else given
    type_ = replace(given.type, optional=False) | substitute.type
    return value(cypher.call("coalesce", given.code, substitute.code), type_)


def _sizeof(_: Session, given: Value) -> Value:
    return aggregates.size(given)


def _hiindex(_: Session, given: Value) -> Value:
    return aggregates.shifted(aggregates.size(given), aggregates.first_index(plain(given).type) - 1)


def _loindex(_: Session, given: Value) -> Value:
    return if_present(plain(given), lambda present: constant(aggregates.first_index(present.type)))


def _bound(index: Callable[[Session, Value], Value], place: int) -> Callable[[Session, Value], Value]:
    def compiled(session: Session, given: Value) -> Value:
        type_ = plain(given).type
        if type_.aggregations <= {"array"}:
            return index(session, given)
        if not type_.bounds:
            raise NotCompilableError("it asks for the bounds of an aggregate whose declaration was not kept")
        bound = type_.bounds[place]
        return NOTHING if bound is None else if_present(given, lambda _: constant(bound))

    return compiled


def _usedin(session: Session, given: Value, role: Value) -> Value:
    if role.type.is_void:
        return NOTHING
    if not (isinstance(role.code, Const) and isinstance(text := role.code.value, str)):
        raise NotCompilableError("the role of USEDIN is not a constant")
    if text and not instances.role_named(session, text):
        return if_present(given, lambda _: Value(cypher.EMPTY, aggregate("bag", NOTHING.type.members)))
    return instances.users(session, given, instances.role_named(session, text))


def _value_in(session: Session, given: Value, item: Value) -> Value:
    def test(source: Value, wanted: Value) -> Value:
        members = source.type.members
        return negated(every(source.code, lambda m: comparisons.compared(session, "<>", value(m, members), wanted)))

    return bind_all([plain(given), item], "operand", test)


def _value_unique(session: Session, given: Value) -> Value:
    def test(source: Value) -> Value:
        def differs_from_earlier(i: cypher.Code) -> Value:
            current = value(cypher.at(source.code, i), source.type.members)
            earlier = Form("@0[..@1]", source.code, i)
            return every(earlier, lambda m: comparisons.compared(session, "<>", value(m, source.type.members), current))

        return every(
            Form(
                "[@1 IN [size(@0)] WHERE @1 IS NOT NULL | range(0, @1 - 1)][0]",
                source.code,
                n := cypher.Var("n"),
                bound=[n],
            ),
            differs_from_earlier,
        )

    return bind(plain(given), "members", test)


# Each with its number of arguments.
FUNCTIONS: dict[str, tuple[int, Callable[..., Value]]] = {
    **{name: (1, _mathematical(name)) for name in _MATHEMATICS},
    "abs": (1, _abs),
    "atan": (2, _atan),
    "blength": (1, _blength),
    "exists": (1, _exists),
    "hibound": (1, _bound(_hiindex, 1)),
    "hiindex": (1, _hiindex),
    "length": (1, _length),
    "lobound": (1, _bound(_loindex, 0)),
    "loindex": (1, _loindex),
    "nvl": (2, _nvl),
    "odd": (1, _odd),
    "rolesof": (1, instances.roles_of),
    "sizeof": (1, _sizeof),
    "typeof": (1, instances.type_of),
    "usedin": (2, _usedin),
    "value": (1, _value),
    "value_in": (2, _value_in),
    "value_unique": (1, _value_unique),
}
