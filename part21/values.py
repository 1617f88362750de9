"""What the reader yields and the writer takes."""

from __future__ import annotations

import enum
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias


class Reference(int):
    """`#12`."""

    __slots__ = ()


class Enumeration(str):
    """`.MILLI.`, in lower case without the dots. The logical values are `t`, `f` and `u`."""

    __slots__ = ()


class Literal(str):
    """A token kept as written: a binary `"0FF"`, or edition 3's `<uri>`, `@12`, `#NAME` and `@NAME`."""

    __slots__ = ()


class Derived(enum.Enum):
    """`*`."""

    DERIVED = "*"


DERIVED = Derived.DERIVED


class Typed(NamedTuple):
    """`LENGTH_MEASURE(1.E-7)`, with the name in lower case."""

    name: str
    value: Value


# `None` is `$`. Tell the kinds apart with `type(value) is ...`: a Reference is also an int.
Value: TypeAlias = "int | float | str | Derived | Typed | list[Value] | None"


@dataclass(slots=True)
class Batch:
    """A run of instances, in file order, as four columns of equal length.

    A simple instance has its lower-case keyword as `entity` and its values as `parameters`. A complex one
    has a tuple of keywords, in the order written, and one list of values for each.
    """

    ids: list[int]
    lines: list[int]
    entities: list[str | tuple[str, ...]]
    parameters: list[list[Value]]


class Deviation(NamedTuple):
    """One place where a file departs from the standard. The rule `file.<kind>` reports it."""

    kind: str
    message: str
    line: int | None = None
    instance: int | None = None


@dataclass(slots=True)
class Envelope:
    """Everything in a file except its instances."""

    header: list[tuple[str, list[Value]]] = field(default_factory=list[tuple[str, list[Value]]])
    # Edition 3: each statement of these sections as written, without its semicolon.
    anchors: list[str] = field(default_factory=list[str])
    signatures: list[str] = field(default_factory=list[str])
    # Edition 3: `#10` or `@70`, and the resource that defines it.
    references: dict[str, str] = field(default_factory=dict[str, str])
    # For each DATA section: its parameters, and the line on which it opens.
    sections: list[tuple[list[Value], int]] = field(default_factory=list[tuple[list[Value], int]])
