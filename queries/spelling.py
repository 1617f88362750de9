"""Notices labels and relationship types that match nothing, which Cypher accepts in silence."""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterator
from typing import NamedTuple

from ..store.connection import Store

_TOKEN = re.compile(r"""//[^\n]*|/\*.*?\*/|('(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"|`[^`]*`|\w+|::|\S)""", re.DOTALL)
_NAMES = """
RETURN COLLECT { CALL db.labels() YIELD label RETURN label } AS labels,
       COLLECT { CALL db.relationshipTypes() YIELD relationshipType RETURN relationshipType } AS types
"""


class Names(NamedTuple):
    labels: list[str]
    types: list[str]


def names_in_use(store: Store) -> Names:
    return Names(**store.read(_NAMES)[0])


def misspellings(store: Store, cypher: str) -> list[str]:
    if not (used := dict(written_names(cypher))):
        return []
    names = names_in_use(store)
    notes: list[str] = []
    for name, is_type in used.items():
        if name in names.types or (name in names.labels and not is_type):
            continue
        known = {each.lower(): each for each in sorted(names.types if is_type else names.labels)}
        close = difflib.get_close_matches(name.lower(), known, 1, 0.7)
        note = f"No relationship has the type {name}." if is_type else f"No node has the label {name}."
        notes.append(f"{note} Did you mean {known[close[0]]}?" if close else note)
    return notes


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
