"""The three-valued logic. Cypher's operators have it already, with null for UNKNOWN."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from ..target import cypher
from ..target.cypher import Code
from .values import Value, condition, truth


def negated(given: Value) -> Value:
    test = truth(given)
    return condition(cypher.not_(test.code), test.type.optional, [not item for item in test.type.items or ()])


def all_of(given: Iterable[Value]) -> Value:
    return _joined(given, decisive=False)


def any_of(given: Iterable[Value]) -> Value:
    return _joined(given, decisive=True)


def _joined(given: Iterable[Value], *, decisive: bool) -> Value:
    """The operands after one that decides are not compiled."""
    tests: list[Value] = []
    for each in given:
        tests.append(truth(each))
        if cypher.is_const(tests[-1].code, decisive):
            break
    results = [decisive] * any(test.type.may_be(decisive) for test in tests)
    results += [not decisive] * all(test.type.may_be(not decisive) for test in tests)
    code = cypher.joined("OR" if decisive else "AND", (test.code for test in tests))
    return condition(code, any(test.type.optional for test in tests), results)


def exclusive(left: Value, right: Value) -> Value:
    one, other = truth(left), truth(right)
    results = {a != b for a in one.type.items or () for b in other.type.items or ()}
    return condition(cypher.infix(one.code, "XOR", other.code), one.type.optional or other.type.optional, results)


def every(source: Code, test: Callable[[Code], Value]) -> Value:
    """UNKNOWN for a list that is `?`."""
    member, so_far = cypher.Var("member"), cypher.Var("all")
    holds = truth(test(member))
    code = cypher.Fold(so_far, cypher.TRUE, member, source, cypher.joined("AND", [so_far, holds.code]))
    return condition(code, True, [True, *[False] * holds.type.may_be(False)])
