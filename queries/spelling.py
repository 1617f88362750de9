"""Notices labels, types, properties and part names that match nothing, which Cypher accepts in silence."""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ..store.connection import Store

_TOKEN = re.compile(r"""//[^\n]*|/\*.*?\*/|('(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"|`[^`]*`|\w+|::|\S)""", re.DOTALL)
_NAMES = """
RETURN COLLECT { CALL db.labels() YIELD label RETURN label } AS labels,
       COLLECT { CALL db.relationshipTypes() YIELD relationshipType RETURN relationshipType } AS types
"""
_KEYS = "CALL db.propertyKeys() YIELD propertyKey RETURN propertyKey AS key"
_PARTS = """
UNWIND $keys AS key
MATCH (product:product {_model: key}) USING INDEX SEEK product:product(_model)
UNWIND [product.name, product.id] AS name
RETURN collect(DISTINCT toStringOrNull(name)) AS names
"""
_NUMBER_AS_ID = "The number after # is the property _id. `id` is an attribute that a few entities have, and is text."
# How alike two names must be, from 0 to 1, for one to be suggested for the other.
_ALIKE = 0.65


class Names(NamedTuple):
    labels: list[str]
    types: list[str]


def names_in_use(store: Store) -> Names:
    return Names(**store.read(_NAMES)[0])


def property_names(store: Store) -> list[str]:
    return [row["key"] for row in store.read(_KEYS)]


def misspellings(store: Store, cypher: str) -> list[str]:
    notes: list[str] = []
    used, properties = dict(written_names(cypher)), list(written_properties(cypher))
    names = names_in_use(store) if used else Names([], [])
    for name, is_type in used.items():
        if name not in names.types and (is_type or name not in names.labels):
            note = f"No relationship has the type {name}." if is_type else f"No node has the label {name}."
            notes.append(note + _suggestion(name, names.types if is_type else names.labels))
    keys = property_names(store) if properties else []
    for name, is_number in properties:
        if name == "id" and is_number:
            notes.append(_NUMBER_AS_ID)
        elif name not in keys:
            notes.append(f"Nothing has the property {name}.{_suggestion(name, keys)}")
    return list(dict.fromkeys(notes))


def unknown_part(store: Store, part: str, keys: Sequence[str]) -> str | None:
    names: list[str] = store.read(_PARTS, keys=list(keys))[0]["names"]
    if part.lower() in map(str.lower, names):
        return None
    return f"No product has the name or id {part}.{_suggestion(part, names)}"


def _suggestion(name: str, known: Iterable[str]) -> str:
    spelled = {each.lower(): each for each in sorted(known)}
    wanted = name.lower()
    close = difflib.get_close_matches(wanted, spelled, 1, _ALIKE) or [each for each in spelled if wanted in each]
    return f" Did you mean {spelled[min(close, key=len)]}?" if close else ""


def written_properties(cypher: str) -> Iterator[tuple[str, bool]]:
    """Each property that is asked of a node in a pattern, and whether it is compared with a number."""
    tokens = ["", "", *_tokens(cypher), "", ""]
    rows = list(zip(tokens, tokens[1:], tokens[2:], tokens[3:], tokens[4:], strict=False))
    # A bracket after a name belongs to a function, whose argument may be a map.
    starts = [before.upper() in ("MATCH", ",", "-", ">", "=", "{") and opening == "(" for before, opening, *_ in rows]
    nodes = {row[2] for row, starts_node in zip(rows, starts, strict=True) if starts_node and row[3] in (":", ")", "{")}
    nodes -= {token for _, last, token, following, _ in rows if last.upper() == "AS" or following.upper() == "IN"}
    # For each open bracket: whether it is that of a node, or of the map directly in one.
    in_node = [False]
    for (before_last, last, token, following, value), starts_node in zip(rows, starts, strict=True):
        if last in ("(", "[", "{"):
            in_node.append(starts_node or (last == "{" and in_node[-1] and before_last != ":"))
        elif last in (")", "]", "}") and len(in_node) > 1:
            in_node.pop()
        is_key = in_node[-1] and last in ("{", ",") and following == ":"
        if is_key or (last == "." and before_last in nodes and following not in ("(", ".") and token != "."):
            yield token.strip("`"), following in (":", "=") and value.isdecimal()


def written_names(cypher: str) -> Iterator[tuple[str, bool]]:
    """Each name after a colon, and whether it stands in a relationship pattern."""
    tokens = ["", "", *_tokens(cypher)]
    brackets = [""]
    expecting = continuing = False
    for before_last, last, token in zip(tokens, tokens[1:], tokens[2:], strict=False):
        if token in ("(", "[", "{"):
            brackets.append("-[" if last + token == "-[" else token)
        elif token in (")", "]", "}") and len(brackets) > 1:
            brackets.pop()
        if expecting and re.match(r"[^\W\d]|`", token):
            yield token.strip("`"), brackets[-1] == "-["
            expecting, continuing = False, True
        elif token == ":":
            expecting = not (brackets[-1] == "{" and before_last in ("{", ","))
        else:
            # In a list comprehension a bar starts the projection.
            joins = token == "&" or (token == "|" and brackets[-1] != "[")
            expecting = (continuing and joins) or (expecting and token in ("!", "("))
            continuing = False


def ends_statement(cypher: str) -> bool:
    """Whether it ends in a semicolon that is in no string or comment."""
    tokens = _tokens(cypher)
    return tokens[-1:] == [";"] and {"'", '"', "`"}.isdisjoint(tokens)


def _tokens(cypher: str) -> list[str]:
    return [match[1] for match in _TOKEN.finditer(cypher) if match[1]]
