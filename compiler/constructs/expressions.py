"""Hands each construct of an expression to the module that compiles it."""

from __future__ import annotations

import math

from msgspec.structs import replace

from ...express import syntax
from ...express.syntax import Expression
from ..operations import aggregates, arithmetic, instances, logic
from ..operations.scope import Scope
from ..operations.values import NOTHING, UNKNOWN, Value, constant, plain, simple
from ..target.cypher import Const, NotCompilableError
from . import builtin, comparisons, routines
from .attributes import attribute
from .by_hand import replacement
from .queries import query
from .restated import restated

_CONSTANTS = {
    "?": NOTHING,
    "true": constant(True),
    "false": constant(False),
    "unknown": Value(Const(UNKNOWN), simple("logical", items=[UNKNOWN])),
    "pi": constant(math.pi),
    "const_e": constant(math.e),
}


def translate(scope: Scope, expression: Expression) -> Value:
    session = scope.session
    match expression:
        case syntax.Number(text):
            return constant(int(text) if text.isdigit() and len(text) < 19 else float(text))
        case syntax.String(text):
            return constant(session.schema.requalified(text))
        case syntax.Bits(digits):
            # As ISO 10303-21 writes it, which is how the graph holds a binary.
            text = f'"{-len(digits) % 4}{int(digits, 2):0{(len(digits) + 3) // 4}X}"'
            return Value(Const(text), simple("binary", items=[text]))
        case syntax.Name(name):
            return _name(scope, name)
        case syntax.Unary(operator, operand):
            given = scope.value(operand)
            return (
                logic.negated(given) if operator == "not" else arithmetic.negative(given) if operator == "-" else given
            )
        case syntax.Operation():
            return _operation(scope, expression)
        case syntax.Interval(low, first, item, second, high):
            return comparisons.between(session, scope.value(low), first, scope.value(item), second, scope.value(high))
        case syntax.Call():
            return _call(scope, expression)
        case syntax.Dot(syntax.Name(type_), item) if _is_enumeration(scope, type_, item):
            return _enumeration_item(type_, item)
        case syntax.Dot(base, name):
            return attribute(session, scope.value(base), name)
        case syntax.Group(base, entity):
            return instances.group(session, scope.value(base), entity)
        case syntax.Index(base, first, last):
            given = plain(scope.value(base))
            if given.type.aggregations:
                return aggregates.member(aggregates.as_aggregate(given), scope.value(first))
            return arithmetic.substring(given, scope.value(first), scope.value(last or first))
        case syntax.Query():
            return query(scope, expression)
        case syntax.Initializer(members):
            return aggregates.initialized([(scope.value(m), times and scope.value(times)) for m, times in members])


def _name(scope: Scope, name: str) -> Value:
    session, schema = scope.session, scope.session.schema
    if name in scope.variables or name in _CONSTANTS:
        return scope.variables.get(name) or _CONSTANTS[name]
    if scope.entity and schema.find(scope.entity, name):
        return attribute(session, scope.variables["self"], name)
    if name in scope.extents:
        return session.extent(name)
    if (declared := schema.declarations.constants.get(name)) and declared.value:
        body = (syntax.Jump("return", declared.value),)
        return routines.invoke(session, syntax.Algorithm(name, (), declared.type, (), body), [])
    if name in schema.enumeration_items:
        return _enumeration_item(schema.enumeration_items[name], name)
    if name in schema.declarations.functions:
        return _call(scope, syntax.Call(name, ()))
    raise NotCompilableError(f"the schema does not declare {name}")


def _is_enumeration(scope: Scope, name: str, item: str) -> bool:
    schema = scope.session.schema
    leaf = schema.unfold(name)[1]
    return (
        name not in scope.variables and schema.is_constructed(leaf, ("enumeration",)) and item in schema.members(leaf)
    )


def _enumeration_item(type_: str, item: str) -> Value:
    return Value(Const(item), replace(simple("enumeration", items=[item]), names=frozenset([type_])))


def _operation(scope: Scope, operation: syntax.Operation) -> Value:
    session, operator = scope.session, operation.operator
    operands = map(scope.value, (operation.left, operation.right))
    if operator in ("and", "or"):
        return (logic.all_of if operator == "and" else logic.any_of)(operands)
    if operator == "||":
        return instances.construct(scope, operation)
    tested = operator == "in" and _typeof_argument(operation.right)
    if tested and isinstance(text := scope.value(operation.left).code, Const) and isinstance(text.value, str):
        return instances.is_a(session, scope.value(tested), instances.type_named(session, text.value))
    left, right = operands
    match operator:
        case "xor":
            return logic.exclusive(left, right)
        case "in":
            return aggregates.contains(right, left)
        case "like":
            return comparisons.like(left, right)
        case "+" | "-" | "*" | "/" | "**" | "div" | "mod":
            return arithmetic.calculated(operator, left, right)
        case "andor":
            raise NotCompilableError("ANDOR stands outside a supertype constraint")
        case _:
            return comparisons.compared(session, operator, left, right)


def _call(scope: Scope, call: syntax.Call) -> Value:
    session, name = scope.session, call.name
    if name in session.schema.entities:
        return instances.construct(scope, call)
    if counted := _count_of_types(scope, call):
        return counted
    arguments = [scope.value(each) for each in call.arguments]
    if name in builtin.FUNCTIONS:
        count, compiled = builtin.FUNCTIONS[name]
        if len(arguments) != count:
            raise NotCompilableError(f"{name.upper()} is called with a wrong number of arguments")
        return compiled(session, *arguments)
    if (by_hand := replacement(session, name, len(arguments))) and (result := by_hand(session, *arguments)):
        return result
    if not (function := session.schema.declarations.functions.get(name)):
        raise NotCompilableError("it calls FORMAT" if name == "format" else f"the schema does not declare {name}")
    return routines.invoke(session, restated(function, session.schema.name), arguments)


def _typeof_argument(expression: Expression) -> Expression | None:
    match expression:
        case syntax.Call("typeof", (argument,)):
            return argument
        case _:
            return None


def _count_of_types(scope: Scope, call: syntax.Call) -> Value | None:
    """`SIZEOF([...] * TYPEOF(x))` is so common that it gets tests of labels, and no sets of names."""
    match call:
        case syntax.Call("sizeof", (syntax.Operation("*", left, right),)):
            for names, types in ((left, right), (right, left)):
                tested = _typeof_argument(types)
                if tested and isinstance(code := scope.value(names).code, Const) and isinstance(code.value, tuple):
                    wanted = [instances.type_named(scope.session, str(text)) for text in dict.fromkeys(code.value)]
                    return instances.count_of_types(scope.session, scope.value(tested), wanted)
            return None
        case _:
            return None
