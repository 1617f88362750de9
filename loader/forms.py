"""The forms in which a value can be written, and how each is stored (docs/graph.md).

A form is the character kept in `_form`, doubled for a list of lists.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import chain
from typing import Any

from ..part21.values import Derived, Enumeration, Literal, Reference, Typed, Value
from ..part21.writer import format_value

Column = Sequence[Any]
# What is around a member, outermost first, with "" for a list and the name for a typed value; then what it is.
Kind = tuple[str, ...]

_LOGICALS: dict[str, bool | str] = {"t": True, "f": False, "u": "unknown"}
_PLAIN: dict[type, str] = {
    type(None): "$",
    Derived: "*",
    Reference: "r",
    str: "s",
    float: "f",
    Literal: "l",
    Typed: "t",
}
_LEAVES: dict[type, str] = {
    type(None): "$",
    Derived: "*",
    Reference: "reference",
    str: "string",
    int: "integer",
    float: "real",
    Literal: "constant",
}


def common_form(column: Column) -> str | None:
    """The form that all the values share, if they do. They are all of one Python type."""
    if type(column[0]) is not list:
        return _scalar_form(column)
    if not all(column):
        return None if any(column) else "0"
    members = list(chain.from_iterable(column))
    depth = 1
    if set(map(type, members)) == {list} and all(members):
        members, depth = list(chain.from_iterable(members)), 2
    form = _scalar_form(members) if len(set(map(type, members))) == 1 else None
    # Neo4j cannot store 'unknown' in a list of booleans.
    if form in ("r", "s", "i", "f", "e") or (form == "b" and "u" not in members):
        return form.upper() * depth
    return "M" if len(column) == 1 else None


def _scalar_form(column: Column) -> str | None:
    first: object = column[0]
    kind = type(first)
    if kind is int:
        if min(column) >= -(2**63) and max(column) < 2**63:
            return "i"
        return "l" if len(column) == 1 else None
    if kind is Enumeration:
        values = set(column)
        return "b" if values <= _LOGICALS.keys() else "e" if values.isdisjoint(_LOGICALS) else None
    return _PLAIN.get(kind)


def kinds(form: str, column: Column) -> list[set[Kind]]:
    """What each value is made of, if the form does not say so already."""
    return [set(_kinds(value)) for value in column] if form in ("t", "M") else []


def properties(name: str, form: str, column: Column, made_of: list[set[Kind]]) -> dict[str, Column]:
    """The properties that hold a column of values of one form, each as a column. `made_of` is from `kinds`."""
    if form in ("s", "i", "f", "S", "I", "F", "0"):
        return {name: column}
    if form in ("$", "*", "r", "R"):
        return {}
    if form == "b":
        return {name: list(map(_LOGICALS.get, column))}
    if form == "e":
        return {name: list(map(str, column))}
    if form == "l":
        return {name: list(map(format_value, column))}
    stored: dict[str, Column] = {}
    if form != "RR":
        stored[name] = list(map(_queryable, column))
    if len(form) == 2:
        stored[f"_{name}_rows"] = [list(map(len, rows)) for rows in column]
    elif form in "tM":
        stored[f"_{name}_text"] = list(map(format_value, column))
        stored[f"_{name}_kinds"] = [sorted(map(spell, each)) for each in made_of]
        if form == "t":
            stored[f"_{name}_type"] = [value.name for value in column]
        else:
            stored[f"_{name}_size"] = list(map(len, column))
    return stored


def members(value: Value, position: tuple[int, ...] = ()) -> Iterator[tuple[tuple[int, ...], Value]]:
    """Everything in a value that is neither a list nor a typed value, each with the path to it."""
    if type(value) is Typed:
        yield from members(value.value, position)
    elif type(value) is list:
        for index, member in enumerate(value):
            yield from members(member, (*position, index))
    else:
        yield position, value


def _kinds(value: Value, around: Kind = ()) -> Iterator[Kind]:
    if type(value) is Typed:
        yield from _kinds(value.value, (*around, value.name))
    elif type(value) is list:
        for member in value:
            yield from _kinds(member, (*around, ""))
        if not value:
            yield (*around, "", "")
    elif type(value) is Enumeration:
        yield (*around, f".{value.upper()}.")
    else:
        yield (*around, "binary" if type(value) is Literal and value.startswith('"') else _LEAVES[type(value)])


@lru_cache(maxsize=1024)
def spell(kind: Kind) -> str:
    """As in a file: `(PARAMETER_VALUE(real))`."""
    return "".join(f"{name.upper()}(" for name in kind[:-1]) + kind[-1] + ")" * (len(kind) - 1)


def _queryable(value: Value) -> Any:
    """The members that are no references, as a property can hold them."""
    while type(value) is Typed:
        value = value.value
    kept = [_plain(member) for _, member in members(value) if type(member) not in (Reference, Derived, type(None))]
    if type(value) is not list:
        return kept[0] if kept else None
    kinds = set(map(type, kept))
    if kinds == {int, float}:
        return list(map(float, kept))
    return (kept if len(kinds) == 1 else list(map(str, kept))) or None


def _plain(member: Any) -> Any:
    form = _scalar_form([member])
    return _LOGICALS[member] if form == "b" else str(member) if form in ("e", "l") else member
