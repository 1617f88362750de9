"""Which entities one instance may combine."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from ..express import syntax
from ..express.specification import entities_in
from ..express.syntax import Expression
from .constructs.comparisons import compared
from .operations import instances
from .operations.logic import all_of, any_of, negated
from .operations.scope import Session
from .operations.values import Value, condition, constant
from .survey.population import General
from .target import cypher
from .target.cypher import Const, Form, NotCompilableError, Var

# @0 has the topmost supertypes of each part. Each turn joins the parts that share one with those joined so far.
_CONNECTED = """all(@1 IN @0 WHERE @1[0] IN reduce(@2 = @0[0], @3 IN @0 |
  reduce(@4 = @2, @1 IN @0 |
    CASE WHEN any(@5 IN @1 WHERE @5 IN @4) THEN @4 + [@5 IN @1 WHERE NOT @5 IN @4] ELSE @4 END
  )
))"""


def allowed(session: Session, subject: Value, expression: Expression) -> Value:
    """Whether the subtypes that the expression names are absent, or combined as it says."""

    def count(names: Collection[str]) -> Value:
        return instances.count_of_types(session, subject, sorted(names))

    def has_none(names: Collection[str]) -> Value:
        return compared(session, "=", count(names), constant(0))

    def holds(part: Expression) -> Value:
        match part:
            case syntax.Name():
                return constant(True)
            case syntax.Call("oneof", operands) if all(isinstance(each, syntax.Name) for each in operands):
                return compared(session, "<=", count(entities_in(part)), constant(1))
            case syntax.Call("oneof", operands):
                names = entities_in(part)
                return any_of(all_of([has_none(names - entities_in(each)), holds(each)]) for each in operands)
            case syntax.Operation("andor", left, right):
                return all_of(map(holds, (left, right)))
            case syntax.Operation("and", left, right):
                both_or_neither = compared(session, "=", has_none(entities_in(left)), has_none(entities_in(right)))
                return all_of([holds(left), holds(right), both_or_neither])
            case _:
                raise NotCompilableError("a supertype constraint holds something other than ONEOF, AND and ANDOR")

    return holds(expression)


def is_refined(session: Session, subject: Value, entity: str, among: Sequence[str]) -> Value:
    """Whether it is of one of these subtypes, or without any, of some subtype."""
    subtypes = among or session.schema.subtypes[entity]
    return negated(compared(session, "=", instances.count_of_types(session, subject, subtypes), constant(0)))


def is_connected(session: Session, subject: Value) -> Value:
    schema = session.schema
    is_general = isinstance(session.population, General)
    parts = schema.entities if is_general else {part for kind in subject.type.kinds for part in kind.name.split("+")}
    tops = {p: Const(tuple(n for n in schema.lineage(p) if len(schema.lineage(n)) == 1)) for p in sorted(parts)}
    names = cypher.call("split", cypher.get(subject.code, "_entity"), Const("+"))
    table = session.shared("topmost", lambda: cypher.Map(tops))
    variables = list(map(Var, ("part", "joined", "turn", "more", "top")))
    code = cypher.sharing(
        cypher.mapped(names, "part", lambda name: cypher.at(table, name)),
        "parts",
        lambda each: Form(_CONNECTED, each, *variables, bound=variables, looped=0),
    )
    return condition(code, False)
