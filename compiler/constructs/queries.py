"""QUERY. One over a whole extent is narrowed by following references backwards, which keeps it linear."""

from __future__ import annotations

from collections.abc import Iterator

from msgspec.structs import replace

from ...express import syntax
from ...express.constraints import base_of
from ...express.syntax import Expression, Query
from ..operations import instances
from ..operations.aggregates import as_aggregate
from ..operations.scope import Scope, names_in
from ..operations.values import NOTHING, VOID, Type, Value, aggregate, if_true, value
from ..target import cypher
from ..target.cypher import Const, Form, Var
from . import usage
from .attributes import stored_step
from .by_hand import replacement
from .hoisting import hoisted


def query(scope: Scope, expression: Query) -> Value:
    source = as_aggregate(_narrowed_source(scope, expression) or scope.value(expression.source))
    if not source.type.aggregations:
        return NOTHING
    member = Var(expression.variable)
    test, kept = selection(scope, expression, Value(member, source.type.members))
    if set(source.type.aggregations) == {"array"}:
        # An array keeps its bounds, and has `?` in place of each member that fails.
        members = cypher.each(member, source.code, cypher.TRUE, cypher.case([(test, member)]))
        return value(members, replace(source.type, member=kept.or_absent(), names=frozenset()))
    type_ = replace(source.type, member=kept, bounds=None, names=frozenset())
    return value(cypher.each(member, source.code, test, member), type_)


def selection(scope: Scope, expression: Query, member: Value) -> tuple[cypher.Code, Type]:
    """The test of a member, and the type of one that passes."""
    if member.type.is_void:
        return cypher.FALSE, VOID
    inner = scope.define(expression.variable, member)
    test = if_true(hoisted(inner, expression.condition, lambda known: known.value(expression.condition)))
    if member.type.optional:
        test = cypher.joined("AND", [cypher.exists(member.code), test])
    kept = replace(member.type, optional=False)
    for conjunct in _conjuncts(expression.condition):
        match conjunct:
            case syntax.Operation("in", left, syntax.Call("typeof", (syntax.Name(expression.variable),))):
                if isinstance(text := inner.value(left).code, Const) and isinstance(text.value, str):
                    narrow = instances.narrowed(scope.session, kept, instances.type_named(scope.session, text.value))
                    kept = replace(narrow, names=kept.names)
            case _:
                pass
    return test, VOID if cypher.is_const(test, False) else kept


def _conjuncts(condition: Expression) -> Iterator[Expression]:
    if isinstance(condition, syntax.Operation) and condition.operator == "and":
        yield from _conjuncts(condition.left)
        yield from _conjuncts(condition.right)
    else:
        yield condition


def _narrowed_source(scope: Scope, expression: Query) -> Value | None:
    base = base_of(expression)
    if not isinstance(base, syntax.Name) or base.name in scope.variables or base.name not in scope.extents:
        return None
    # The conditions of the inner queries must not need the whole extent.
    if sum(node == base for node in syntax.walk(expression.source)) > 1:
        return None
    extent = scope.session.extent(base.name)
    for conjunct in _conjuncts(expression.condition) if extent.type.members.kinds else ():
        if found := _candidates(scope, conjunct, expression.variable, extent.type.members):
            members = cypher.filtered(found, "candidate", lambda n: scope.session.population.in_extent(n, base.name))
            few = Value(members, aggregate("set", extent.type.members))
            return scope.define(base.name, few).value(expression.source)
    return None


def _candidates(scope: Scope, conjunct: Expression, variable: str, type_: Type) -> cypher.Code | None:
    """Instances among which are all for which the conjunct is true."""
    match conjunct:
        case syntax.Call("item_in_context", (item, syntax.Name(name))) if name == variable:
            if variable not in names_in(item) and replacement(scope.session, "item_in_context", 2):
                contexts = usage.contexts_of(scope.session, scope.value(item))
                return contexts and cypher.distinct(contexts.code)
        case syntax.Operation(":=:" | "in" as operator, left, right):
            for target, path in [(left, right), *[(right, left)] * (operator == ":=:")]:
                if variable not in names_in(target) and (steps := _steps(scope, path, variable, type_)) and steps[0]:
                    return _backwards(scope.value(target), steps[0])
        case _:
            pass
    return None


def _steps(scope: Scope, path: Expression, variable: str, start: Type) -> tuple[list[set[str]], Type] | None:
    """The types of the relationships along `variable.a.b`, and where they lead. None for any other expression."""
    if path == syntax.Name(variable):
        return [], start
    if not isinstance(path, syntax.Dot | syntax.Group) or not (before := _steps(scope, path.base, variable, start)):
        return None
    if isinstance(path, syntax.Group):
        return before[0], instances.narrowed(scope.session, before[1], path.entity)
    step = stored_step(scope.session, before[1], path.name)
    return step and ([*before[0], step[0]], step[1])


def _backwards(target: Value, steps: list[set[str]]) -> cypher.Code | None:
    if target.type.built or target.type.simple or target.type.aggregations or not target.type.kinds:
        return None
    nodes = [Var("node") for _ in steps]
    matches = [
        f"  MATCH (@{n})<-[:{'|'.join(sorted(map(cypher.name, types)))}]-(@{n + 1})\n"
        for n, types in enumerate(reversed(steps))
    ]
    template = f"COLLECT {{\n{''.join(matches)}  RETURN DISTINCT @{len(nodes)}\n}}"
    return cypher.sharing(target.code, "target", lambda start: Form(template, start, *nodes, bound=nodes, looped=0))
