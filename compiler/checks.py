"""Compiles each kind of constraint to checks, which `passes.py` joins into queries."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from ..express import syntax
from ..express.constraints import Constraint, forbidden_by
from ..express.syntax import Declared, Expression
from . import supertypes
from .constructs import statements
from .constructs.attributes import attribute, referring
from .constructs.comparisons import compared
from .constructs.expressions import translate
from .constructs.hoisting import hoisted, knowing_repeats
from .constructs.queries import selection
from .operations import aggregates, instances
from .operations.logic import all_of, any_of, every, negated
from .operations.scope import TOO_LARGE, Scope, Session
from .operations.values import (
    TAG,
    Type,
    Value,
    bind,
    choose,
    condition,
    constant,
    if_present,
    plain,
    truth,
    value,
    when_present,
)
from .survey.population import COMPLEX, Population
from .target import cypher
from .target.cypher import EMPTY, Code, Const, NotCompilableError, Var

SUBJECT, MODEL = Var("subject"), Var("model")
# Planning takes a fraction of a millisecond for each character.
_MOST_CHARACTERS = 400_000
# Statements are compiled inside one another, each with what follows it.
_RECURSION_LIMIT = 20_000


@dataclass(frozen=True)
class Check:
    """By its form, the code is a condition on `subject`, a key that no two subjects share, or a list of offenders."""

    form: Literal["condition", "key", "offenders"]
    # That of the subjects. Empty for a list of offenders.
    entity: str
    code: Code


@dataclass(frozen=True)
class Compiled:
    # Those that the population cannot fail are left out.
    checks: list[Check]
    # The entities whose instances it is about.
    entities: list[str]
    # Why its findings cannot be trusted, and why it cannot judge all of those instances.
    doubts: frozenset[str]
    gaps: frozenset[str]


def new_session(population: Population, stamp: str) -> Session:
    sys.setrecursionlimit(max(sys.getrecursionlimit(), _RECURSION_LIMIT))
    return Session(population, translate, stamp)


def compile_constraint(session: Session, constraint: Constraint) -> Compiled:
    """Raises NotCompilableError."""
    session.doubts, session.steps = set(), 0
    entities = _entities(session, constraint)
    try:
        if constraint.keyword == "rule" and not constraint.entity:
            checks = [Check("offenders", "", _offenders(session, constraint))]
        else:
            checks = [_check(session, constraint, entity) for entity in entities if session.population.extent(entity)]
    except RecursionError:
        raise NotCompilableError("it is nested too deeply") from None
    if any(check.code.size > _MOST_CHARACTERS for check in checks):
        raise NotCompilableError(TOO_LARGE)
    checks = [c for c in checks if not any(cypher.is_const(c.code, idle) for idle in (True, None, ()))]
    gaps = {kind.flaw for entity in entities for kind in session.population.candidates(entity) if kind.flaw}
    return Compiled(checks, entities, frozenset(session.doubts), frozenset(gaps))


def _entities(session: Session, constraint: Constraint) -> list[str]:
    schema = session.schema
    if constraint.entity:
        return [constraint.entity]
    if constraint.keyword == "type":
        return schema.holders.get(constraint.owner, [])
    return [COMPLEX] if constraint.keyword == "complex" else list(schema.declarations.rules[constraint.owner].entities)


def _check(session: Session, constraint: Constraint, entity: str) -> Check:
    subject = Value(SUBJECT, Type(kinds=session.population.extent(entity), names=frozenset([entity])))
    scope = Scope(session, {"self": subject}, entity=entity)
    match demand := constraint.demand:
        case syntax.Unique():
            return Check("key", entity, _key(scope, demand))
        case syntax.Where() if constraint.keyword == "rule":
            holds = _is_not_selected(_global_scope(session, constraint), demand.condition, subject)
        case syntax.Where() if constraint.keyword == "type":
            holds = all_of(_of_attributes(session, subject, entity, constraint.owner, demand.condition))
        case syntax.Where():
            holds = _evaluated(scope, demand.condition)
        case syntax.AttributeDeclaration():
            holds = _within_bounds(scope, subject, demand)
        case syntax.Subtypes():
            holds = supertypes.allowed(session, subject, demand.expression)
        case syntax.Total():
            holds = supertypes.is_refined(session, subject, entity, demand.entities)
        case None:
            holds = supertypes.is_connected(session, subject)
    test = truth(holds)
    return Check("condition", entity, test.code if test.type.may_be(False) else cypher.TRUE)


def _evaluated(scope: Scope, expression: Expression) -> Value:
    return hoisted(scope, expression, lambda known: known.value(expression))


def _key(scope: Scope, unique: syntax.Unique) -> Code:
    """Null if any of the attributes is `?`."""

    def comparable(each: Value) -> Code:
        each = aggregates.plain_members(plain(each))
        if not each.type.aggregations & {"set", "bag"}:
            return each.code
        member = Var("member")
        template = "COLLECT { UNWIND @0 AS @1 RETURN @1 ORDER BY @1 }"
        return cypher.Form(template, each.code, member, bound=[member], looped=0)

    parts = [scope.value(each) for each in unique.attributes]
    return when_present(
        parts, lambda *some: Value(cypher.listed([*map(comparable, some)]), Type(frozenset(["key"]), None))
    ).code


def _within_bounds(scope: Scope, subject: Value, inverse: syntax.AttributeDeclaration) -> Value:
    one, declared = syntax.Number("1"), inverse.type
    bounds = (declared.low, declared.high) if isinstance(declared, syntax.Aggregation) else (one, one)
    tests = [(operator, scope.value(bound)) for operator, bound in zip((">=", "<="), bounds, strict=True) if bound]
    tests = [
        (o, bound) for o, bound in tests if not (bound.type.is_void or (o == ">=" and cypher.is_const(bound.code, 0)))
    ]
    if not tests:
        return constant(True)
    count = aggregates.size(referring(scope.session, subject, inverse))
    return bind(count, "count", lambda n: all_of(compared(scope.session, o, n, bound) for o, bound in tests))


def _global_scope(session: Session, constraint: Constraint) -> Scope:
    return Scope(session, extents=session.schema.declarations.rules[constraint.owner].entities)


def _is_not_selected(scope: Scope, clause: Expression, subject: Value) -> Value:
    """For a global rule that forbids some instances of an extent, so that it joins the pass over them."""
    source, queries = forbidden_by(clause), list[syntax.Query]()
    while isinstance(source, syntax.Query):
        queries.insert(0, source)
        source = source.source
    tests: list[Code] = []
    for query in queries:
        # What is the same for every subject is computed once for the model.
        invariant = syntax.Query(query.variable, syntax.Name("?"), query.condition)
        test, kept = selection(knowing_repeats(scope, invariant, Var), query, subject)
        tests.append(test)
        subject = Value(subject.code, kept)
    return negated(condition(cypher.joined("AND", tests), True))


def _offenders(session: Session, constraint: Constraint) -> Code:
    """The instances that the clause forbids, or else `model` if it is FALSE."""
    assert isinstance(constraint.demand, syntax.Where)
    clause = constraint.demand.condition

    def offenders(scope: Scope) -> Value:
        found = _evaluated(scope, query) if (query := forbidden_by(clause)) else None
        if found and not (found.type.members.built or found.type.members.simple or found.type.members.aggregations):
            code = EMPTY if found.type.is_empty else cypher.call("coalesce", found.code, EMPTY)
        else:
            holds = truth(_evaluated(scope, clause))
            code = cypher.case([(cypher.not_(holds.code), cypher.listed([MODEL]))] * holds.type.may_be(False), EMPTY)
        return Value(code, Type(frozenset(["offenders"]), None))

    algorithm = session.schema.declarations.rules[constraint.owner].algorithm
    return statements.execute(_global_scope(session, constraint), algorithm, offenders).code


def _of_attributes(session: Session, subject: Value, entity: str, type_: str, rule: Expression) -> Iterator[Value]:
    """A type's rule, on the values of that type in the attributes that an entity declares."""
    schema = session.schema

    def holds(given: Value, declared: Declared, path: tuple[Declared, ...]) -> Value:
        if given.type.is_void or declared in path or type_ not in schema.held_types(declared):
            return constant(True)
        path = (*path, declared)
        if isinstance(declared, syntax.Aggregation):
            members = plain(given)
            return every(members.code, lambda each: holds(value(each, members.type.members), declared.member, path))
        if declared == type_:
            return if_present(given, lambda present: _evaluated(Scope(session, {"self": present}), rule))
        if not schema.is_constructed(declared):
            return holds(given, schema.types[declared].underlying, path)
        return bind(given, "choice", lambda choice: all_of(of_select(choice, declared, path)))

    def of_select(given: Value, select: str, path: tuple[Declared, ...]) -> Iterator[Value]:
        for typed in given.type.built:
            if not typed.entities and type_ in schema.held_types(typed.name):
                inner = holds(Value(cypher.get(given.code, "value"), typed.fields[0][1]), typed.name, path)
                is_it = cypher.infix(cypher.get(given.code, TAG), "=", Const(typed.name))
                yield choose([(is_it, inner)], constant(True))
        if len(schema.choices(type_)) > 1:
            # A value that several of the members admit is sound if it is sound as any of them.
            admitting = [(m, instances.is_a(session, given, m)) for m in schema.members(select)]
            admitting = [(m, test) for m, test in admitting if not cypher.is_const(test.code, False)]
            if any(type_ in schema.choices(member) for member, _ in admitting):
                sound = (
                    all_of([test, holds(given, m, path)]) if type_ in schema.choices(m) else test
                    for m, test in admitting
                )
                yield any_of([negated(any_of(test for _, test in admitting)), *sound])

    for each in schema.entities[entity].attributes:
        if each.section == "explicit" and type_ in schema.held_types(each.type):
            yield holds(attribute(session, subject, each.name), each.type, ())
