"""Lists everything that a schema demands of a file's instances."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from . import syntax
from .specification import Specification
from .syntax import AttributeDeclaration, Clause, Expression, Query, Subtypes, Total, Unique, Where

_UNRELATED = Clause(
    "unrelated", 0, "(* ISO 10303-11, annex B: the entities of an instance are joined by supertypes and subtypes. *)"
)


@dataclass(frozen=True, eq=False)
class Constraint:
    # The keyword and the name of the declaration that holds it.
    keyword: Literal["entity", "type", "rule", "subtype_constraint", "complex"]
    owner: str
    clause: Clause
    # An attribute is an inverse one. None for the rule on complex instances.
    demand: Where | Unique | Subtypes | Total | AttributeDeclaration | None
    # The entity whose instances it examines, if there is just one.
    entity: str | None = None

    @property
    def name(self) -> str:
        return f"{self.owner}.{self.clause.label}"


def constraints_of(schema: Specification) -> Iterator[Constraint]:
    declarations = schema.declarations
    for name, entity in schema.entities.items():
        yield from (Constraint("entity", name, each.clause, each, name) for each in entity.constraints)
        yield from (Constraint("entity", name, each.clause, each, name) for each in entity.attributes if each.clause)
    for name, type_ in schema.types.items():
        yield from (Constraint("type", name, each.clause, each) for each in type_.constraints)
    for name, held in declarations.subtype_constraints.items():
        yield from (Constraint("subtype_constraint", name, each.clause, each, held.entity) for each in held.constraints)
    for name, rule in declarations.rules.items():
        for each in rule.constraints:
            source = base_of(query) if (query := forbidden_by(each.condition)) else None
            extent = source.name if isinstance(source, syntax.Name) else None
            is_plain = extent in rule.entities and not (rule.algorithm.locals or rule.algorithm.body)
            yield Constraint("rule", name, each.clause, each, extent if is_plain else None)
    yield Constraint("complex", "complex", _UNRELATED, None)


def forbidden_by(condition: Expression) -> Query | None:
    """The query of `SIZEOF(QUERY(...)) = 0`, whose members are then the offenders."""
    match condition:
        case syntax.Operation("=", syntax.Call("sizeof", (Query() as query,)), syntax.Number("0")):
            return query
        case _:
            return None


def base_of(query: Query) -> Expression:
    """What a query of a query selects from."""
    return base_of(query.source) if isinstance(query.source, Query) else query.source
