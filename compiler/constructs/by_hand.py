"""The functions of ISO 10303 that are written by hand, because their text is slow to run, or damaged."""

from __future__ import annotations

from collections.abc import Callable

from msgspec.structs import replace

from ...express import syntax
from ..operations import aggregates, instances
from ..operations.arithmetic import calculated
from ..operations.logic import all_of, every
from ..operations.scope import Session
from ..operations.values import Value, bind_all, choose, constant, if_true, value
from ..target import cypher
from ..target.cypher import Const
from . import usage
from .comparisons import compared


def replacement(session: Session, name: str, arguments: int) -> Callable[..., Value | None] | None:
    """None unless the schema's function has as many parameters as the published one, and names the same types.

    What it returns may give None for arguments that it does not cover.
    """
    if name not in _FUNCTIONS or arguments != _FUNCTIONS[name][0]:
        return None
    declarations, (count, wanted, compiled) = session.schema.declarations, _FUNCTIONS[name]
    if not (function := declarations.functions.get(name)):
        # It stands in one of the schemas that were not given.
        return compiled if set(declarations.interfaces) - set(declarations.schemas) else None
    strings = (node.value.lower() for node in syntax.walk(function) if isinstance(node, syntax.String))
    named = {text.removeprefix(f"{session.schema.name}.") for text in map(session.schema.requalified, strings)} - {""}
    is_published = (len(function.parameters), named) == (count, set(wanted.split()))
    if name == "using_representations":
        is_published = is_published and bool(replacement(session, "using_items", 2))
    return compiled if is_published else None


def _bag_to_set(_: Session, bag: Value) -> Value | None:
    members = instances.as_set(bag)
    if not bag.type.aggregations or not members.type.optional:
        return members if bag.type.aggregations else None
    return value(cypher.call("coalesce", members.code, cypher.EMPTY), replace(members.type, optional=False))


def _list_to_array(session: Session, members: Value, low: Value, high: Value) -> Value:
    def array(some: Value) -> Value:
        return choose([(if_true(_fills(session, some, low, high)), _as_array(some, low))])

    return bind_all([members], "members", array)


def _make_array_of_array(session: Session, rows: Value, *bounds: Value) -> Value:
    def array(some: Value, low: Value, high: Value, inner_low: Value, inner_high: Value) -> Value:
        row = some.type.members
        are_full = every(some.code, lambda each: _fills(session, value(each, row), inner_low, inner_high))
        inner = replace(some.type, member=_as_array(Value(some.code, row), inner_low).type)
        fits = if_true(all_of([_fills(session, some, low, high), are_full]))
        return choose([(fits, _as_array(Value(some.code, inner), low))])

    return bind_all([rows, *bounds], "argument", array)


def _fills(session: Session, members: Value, low: Value, high: Value) -> Value:
    return compared(session, "=", aggregates.size(members), calculated("+", calculated("-", high, low), constant(1)))


def _as_array(members: Value, low: Value) -> Value:
    first = low.code.value if isinstance(low.code, Const) and isinstance(low.code.value, int) else None
    if not members.type.aggregations:
        return members
    return Value(members.code, replace(members.type, aggregations=frozenset(["array"]), low=first))


_FUNCTIONS: dict[str, tuple[int, str, Callable[..., Value | None]]] = {
    "bag_to_set": (1, "", _bag_to_set),
    "dependently_instantiated": (3, "generic", usage.dependently_instantiated),
    "item_in_context": (2, "representation.items representation_item", usage.item_in_context),
    "list_to_array": (3, "", _list_to_array),
    "make_array_of_array": (5, "", _make_array_of_array),
    "using_items": (2, "representation_item founded_item", usage.using_items),
    "using_representations": (1, "representation.items", usage.using_representations),
}
