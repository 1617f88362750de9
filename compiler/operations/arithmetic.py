"""Operations on numbers, strings and binaries. What has no result, such as a division by zero, is `?`."""

from __future__ import annotations

import operator as python
from collections.abc import Callable
from typing import Any

from ..target import cypher
from ..target.cypher import Code, Const, Form, Operator
from . import aggregates, binaries
from .values import NOTHING, Value, choose, constant, plain, simple, value, when_present

_EXACT: dict[str, Callable[[Any, Any], Any]] = {"+": python.add, "-": python.sub, "*": python.mul}
# ISO 10303-11 divides as Euclid does, so that the remainder is never negative. MOD gives that the divisor's sign.
_REMAINDER = "((@0 % nullIf(@1, 0) + abs(@1)) % nullIf(@1, 0))"
_TEMPLATES = {"div": f"(@0 - {_REMAINDER}) / nullIf(@1, 0)", "mod": f"sign(@1) * {_REMAINDER}"}


def calculated(operator: str, left: Value, right: Value) -> Value:
    # A typed value that joins an aggregate keeps its type.
    if operator in _EXACT and (plain(left).type.aggregations or plain(right).type.aggregations):
        return aggregates.combined(
            operator, *(aggregates.as_aggregate(x) if plain(x).type.aggregations else x for x in (left, right))
        )
    left, right = plain(left), plain(right)
    if not left.type.simple or not right.type.simple:
        return NOTHING
    both, optional = left.type.simple | right.type.simple, left.type.optional or right.type.optional
    if operator == "+" and set(both) == {"binary"}:
        joined = cypher.infix(binaries.to_bits(left.code), "+", binaries.to_bits(right.code))
        return Value(binaries.from_bits(joined), simple("binary", optional))
    if operator in _EXACT:
        is_text = both <= {"string", "binary"}
        is_defined = both <= {"integer", "real"} or (both <= {"string"} and operator == "+")
        if is_defined and isinstance(left.code, Const) and isinstance(right.code, Const):
            return constant(_EXACT[operator](left.code.value, right.code.value))
        name = min(both) if is_text or set(both) == {"integer"} else "real"
        return Value(cypher.infix(left.code, operator, right.code), simple(name, optional))
    if operator == "/":
        return Value(Operator("@0 / nullIf(toFloat(@1), 0.0)", left.code, right.code), simple("real", True))
    if operator == "**":
        return _power(left.code, right.code, is_whole=set(both) == {"integer"})

    def divided(dividend: Code, divisor: Code) -> Code:
        # Each is given twice so that it gets a variable, since the templates read it more than once.
        return Operator(_TEMPLATES[operator], dividend, divisor, dividend, divisor)

    first, second = aggregates.whole(left).code, aggregates.whole(right).code
    code = cypher.sharing(first, "dividend", lambda a: cypher.sharing(second, "divisor", lambda b: divided(a, b)))
    return Value(code, simple("integer", True))


def _power(base: Code, exponent: Code, *, is_whole: bool) -> Value:
    """Cypher's power is always a real, and is NaN or infinite where there is none."""

    def defined(power: Code) -> Code:
        exact = [(Operator("@0 % 1 = 0 AND abs(@0) < 2.0 ^ 63", power), cypher.call("toInteger", power))]
        return cypher.case([*exact * is_whole, (Operator("@0 - @0 = 0", power), power)])

    code = cypher.sharing(Operator("@0 ^ @1", base, exponent), "power", defined)
    return Value(code, simple("integer" if is_whole else "real", True))


def negative(given: Value) -> Value:
    code, type_ = plain(given)
    if isinstance(code, Const) and isinstance(code.value, int | float):
        return constant(-code.value)
    name = "integer" if type_.is_only("integer") else "real"
    return Value(Operator("-@0", code), simple(name, type_.optional)) if type_.simple else NOTHING


def substring(text: Value, first: Value, last: Value) -> Value:
    if text.type.is_only("binary"):
        bits = substring(Value(binaries.to_bits(text.code), simple("string", text.type.optional)), first, last)
        return Value(binaries.from_bits(bits.code), simple("binary", True))

    def cut(whole: Value, start: Value, end: Value) -> Value:
        parts = (whole.code, start.code, end.code)
        is_inside = Operator("1 <= @1 <= @2 <= size(@0)", *parts)
        return choose([(is_inside, value(Form("substring(@0, @1 - 1, @2 - @1 + 1)", *parts), simple("string")))])

    return when_present([text, aggregates.whole(plain(first)), aggregates.whole(plain(last))], cut)
