"""The kinds of stored instances, and what their attributes hold."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field

from ...express.specification import Key


@dataclass(eq=False)
class Slot:
    """How one attribute of a kind is stored (docs/graph.md)."""

    name: str
    # The characters of `_form`.
    forms: set[str] = field(default_factory=set[str])
    # What its typed values and mixed lists are made of, such as `(PARAMETER_VALUE(real))`.
    spellings: set[str] = field(default_factory=set[str])
    items: set[str] = field(default_factory=set[str])
    targets: set[Kind] = field(default_factory=set["Kind"])
    # Whether a reference leads to no instance.
    dangles: bool = False
    # Why a rule that reads it cannot be trusted.
    flaw: str | None = None


@dataclass(eq=False)
class Kind:
    """An entity, or the parts of a complex instance joined with `+`."""

    name: str
    # Supertypes first.
    entities: tuple[str, ...]
    labels: frozenset[str]
    slots: dict[Key, Slot] = field(default_factory=dict[Key, Slot])
    # If the schema does not describe it, its entities are a guess, and its attributes are not read.
    described: bool = True
    # Whether no dictionary knows it either, so that it may be a subtype of anything.
    is_unknown: bool = False
    # Why the schema does not describe some or all of its instances.
    flaw: str | None = None
    count: int = 0


def in_order(kinds: Iterable[Kind]) -> list[Kind]:
    """So that the same models give the same Cypher, whose plan the server has kept."""
    return sorted(kinds, key=lambda kind: kind.name)
