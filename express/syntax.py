"""The tree of an EXPRESS (ISO 10303-11) file. Names are in lower case."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from typing import Any, cast

import msgspec


class Node(msgspec.Struct, frozen=True, tag_field="node", array_like=True, cache_hash=True):
    pass


class Number(Node, frozen=True):
    text: str


class String(Node, frozen=True):
    value: str


class Bits(Node, frozen=True):
    digits: str


class Name(Node, frozen=True):
    """Also `self`, `true`, `false`, `unknown` and `?`."""

    name: str


class Unary(Node, frozen=True):
    operator: str
    operand: Expression


class Operation(Node, frozen=True):
    operator: str
    left: Expression
    right: Expression


class Interval(Node, frozen=True):
    low: Expression
    low_operator: str
    item: Expression
    high_operator: str
    high: Expression


class Call(Node, frozen=True):
    """Of a function, a procedure or an entity's constructor."""

    name: str
    arguments: tuple[Expression, ...]


class Dot(Node, frozen=True):
    """An attribute of an instance, or an item of an enumeration type."""

    base: Expression
    name: str


class Group(Node, frozen=True):
    """`base\\entity`"""

    base: Expression
    entity: str


class Index(Node, frozen=True):
    base: Expression
    first: Expression
    last: Expression | None


class Query(Node, frozen=True):
    variable: str
    source: Expression
    condition: Expression


class Initializer(Node, frozen=True):
    """Each member, with how often it is repeated."""

    members: tuple[tuple[Expression, Expression | None], ...]


Expression = (
    Number | String | Bits | Name | Unary | Operation | Interval | Call | Dot | Group | Index | Query | Initializer
)


class Aggregation(Node, frozen=True):
    kind: str
    low: Expression | None
    high: Expression | None
    member: Declared
    unique: bool
    sparse: bool


Declared = str | Aggregation


class Assignment(Node, frozen=True):
    target: Expression
    value: Expression


class If(Node, frozen=True):
    """A CASE statement is a chain of these."""

    condition: Expression
    then: Block
    otherwise: Block


class Repeat(Node, frozen=True):
    variable: str | None
    # First, last and step.
    bounds: tuple[Expression, ...]
    while_: Expression | None
    until: Expression | None
    body: Block


class Alias(Node, frozen=True):
    name: str
    target: Expression
    body: Block


class Jump(Node, frozen=True):
    """RETURN, ESCAPE or SKIP."""

    keyword: str
    value: Expression | None = None


Statement = Assignment | If | Repeat | Alias | Jump | Call
Block = tuple[Statement, ...]


class Variable(Node, frozen=True):
    """A parameter, a local variable or a constant."""

    name: str
    type: Declared
    value: Expression | None = None


class Algorithm(Node, frozen=True):
    """A function, or the statements of a global rule."""

    name: str
    parameters: tuple[Variable, ...]
    result: Declared
    locals: tuple[Variable, ...]
    body: Block


class Clause(Node, frozen=True):
    """Where a constraint stands, and how it is written."""

    label: str
    line: int
    text: str


class Where(Node, frozen=True):
    clause: Clause
    condition: Expression


class Unique(Node, frozen=True):
    clause: Clause
    attributes: tuple[Expression, ...]


class Subtypes(Node, frozen=True):
    """What may be combined: names of entities, joined by `and`, `andor` and calls of `oneof`."""

    clause: Clause
    expression: Expression


class Total(Node, frozen=True):
    """TOTAL_OVER these entities, or without any, ABSTRACT."""

    clause: Clause
    entities: tuple[str, ...]


class AttributeDeclaration(Node, frozen=True):
    name: str
    type: Declared
    # `explicit`, `derive` or `inverse`.
    section: str
    optional: bool = False
    redeclares: str | None = None
    renamed: str | None = None
    value: Expression | None = None
    # Of an inverse attribute: the entity and the attribute that refer, and the declaration as a constraint.
    role: tuple[str, str] | None = None
    clause: Clause | None = None


class EntityDeclaration(Node, frozen=True):
    name: str
    supertypes: tuple[str, ...]
    attributes: tuple[AttributeDeclaration, ...]
    constraints: tuple[Where | Unique | Subtypes | Total, ...] = ()


class SubtypeConstraint(Node, frozen=True):
    name: str
    entity: str
    constraints: tuple[Subtypes | Total, ...]


class TypeDeclaration(Node, frozen=True):
    name: str
    # Or `select` or `enumeration`, which have members.
    underlying: Declared
    members: tuple[str, ...] = ()
    based_on: str | None = None
    constraints: tuple[Where, ...] = ()


class GlobalRule(Node, frozen=True):
    entities: tuple[str, ...]
    algorithm: Algorithm
    constraints: tuple[Where, ...]
    # Of its variables and statements.
    text: str


class Declarations(msgspec.Struct):
    """Of all the schemas in one file."""

    schemas: list[str] = []
    # The schemas that USE FROM and REFERENCE FROM name.
    interfaces: list[str] = []
    entities: dict[str, EntityDeclaration] = {}
    types: dict[str, TypeDeclaration] = {}
    constants: dict[str, Variable] = {}
    functions: dict[str, Algorithm] = {}
    rules: dict[str, GlobalRule] = {}
    subtype_constraints: dict[str, SubtypeConstraint] = {}


def children(tree: object) -> Iterator[Node]:
    """The nodes directly inside a node or a tuple."""
    parts = msgspec.structs.astuple(tree) if isinstance(tree, Node) else cast(tuple[Any, ...], tree)
    for part in parts:
        if isinstance(part, Node):
            yield part
        elif isinstance(part, tuple):
            yield from children(cast(object, part))


def walk(*trees: object) -> Iterator[Node]:
    """Every node of these nodes and blocks, in no order."""
    pending = list(children(trees))
    while pending:
        yield (node := pending.pop())
        pending += children(node)


@cache
def called_in(tree: object) -> set[str]:
    """Gives the names that are called anywhere in a node. Callers share the set, and must not change it."""
    return {node.name for node in walk(tree) if isinstance(node, Call)}
