"""Operations on numbers and strings. What has no result, such as a division by zero, is `?`."""

from __future__ import annotations

import operator as python
from collections.abc import Callable
from typing import Any

from . import aggregates, cypher
from .cypher import Const, Form, Operator
from .values import NOTHING, Value, choose, constant, plain, simple, value, when_present

_EXACT: dict[str, Callable[[Any, Any], Any]] = {"+": python.add, "-": python.sub, "*": python.mul}
# As ISO 10303-11 has it, DIV rounds down, and MOD has the sign of its second operand.
_TEMPLATES = {
    "/": "@0 / nullIf(toFloat(@1), 0.0)",
    "**": "@0 ^ @1",
    "div": "toInteger(floor(@0 / nullIf(toFloat(@1), 0.0)))",
    "mod": "(@0 % nullIf(@1, 0) + @1) % nullIf(@1, 0)",
}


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
    if operator in _EXACT:
        is_text = both <= {"string", "binary"}
        is_defined = both <= {"integer", "real"} or (both <= {"string"} and operator == "+")
        if is_defined and isinstance(left.code, Const) and isinstance(right.code, Const):
            return constant(_EXACT[operator](left.code.value, right.code.value))
        name = min(both) if is_text or set(both) == {"integer"} else "real"
        return Value(cypher.infix(left.code, operator, right.code), simple(name, optional))
    is_whole = operator in ("div", "mod")
    if is_whole:
        left, right = aggregates.whole(left), aggregates.whole(right)
    # It is given twice so that it gets a variable, since MOD reads it more than once.
    code = cypher.sharing(
        right.code, "divisor", lambda second: Operator(_TEMPLATES[operator], left.code, second, second)
    )
    return Value(code, simple("integer" if is_whole else "real", True))


def negative(given: Value) -> Value:
    code, type_ = plain(given)
    if isinstance(code, Const) and isinstance(code.value, int | float):
        return constant(-code.value)
    name = "integer" if type_.is_only("integer") else "real"
    return Value(Operator("-@0", code), simple(name, type_.optional)) if type_.simple else NOTHING


def substring(text: Value, first: Value, last: Value) -> Value:
    def cut(whole: Value, start: Value, end: Value) -> Value:
        parts = (whole.code, start.code, end.code)
        is_inside = Operator("1 <= @1 <= @2 <= size(@0)", *parts)
        return choose([(is_inside, value(Form("substring(@0, @1 - 1, @2 - @1 + 1)", *parts), simple("string")))])

    return when_present([text, aggregates.whole(plain(first)), aggregates.whole(plain(last))], cut)
