"""Calls of functions and derived attributes. A body is written out at each call, unless it calls itself."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import NamedTuple

from ...express.specification import Inherited
from ...express.syntax import Algorithm, AttributeDeclaration
from ..operations import stored
from ..operations.instances import conformed
from ..operations.scope import TOO_LARGE, Scope, Session
from ..operations.values import NOTHING, Type, Value
from ..survey.population import General
from ..survey.spellings import allowed_slot
from ..target import cypher
from ..target.cypher import Const, NotCompilableError, Var
from . import statements
from .recursion import Table

# A routine that calls itself with other kinds of arguments is written out so many times, since it often ends there.
_MOST_NESTED = 3
_MOST_ROUNDS = 12
# For any file, a function that reaches more is never small enough. This spares seconds of trying.
_MOST_CALLEES = 30


class _RecursionFoundError(Exception):
    def __init__(self, algorithm: Algorithm) -> None:
        self.algorithm = algorithm


class _Body(NamedTuple):
    parameters: list[Value]
    result: Value
    doubts: set[str]
    steps: int


def invoke(session: Session, algorithm: Algorithm, given: Sequence[Value]) -> Value:
    name, table = algorithm.name, session.recursion
    if len(given) != len(algorithm.parameters):
        raise NotCompilableError(f"{name} is called with a wrong number of arguments")
    arguments = [conformed(session, each, p.type) for each, p in zip(given, algorithm.parameters, strict=True)]
    if table and name in table.algorithms:
        return table.look_up(name, arguments)
    is_general = isinstance(session.population, General)
    if is_general and len(session.schema.callees(name)) > _MOST_CALLEES:
        raise NotCompilableError(TOO_LARGE)
    shapes = tuple(each.type.depth if is_general else each.type for each in arguments)
    outer = [each for called, each in session.calls if called == name]
    entity = is_general and _redeclaring(session, name)
    # As with an oriented edge of an oriented edge. A loop for such a chain would bury what the rule says.
    if entity and any(_redeclaring(session, called) == entity for called, _ in session.calls):
        return Value(cypher.give_up(f"a chain of {entity}"), _declared_type(session, algorithm))
    if shapes in outer or len(outer) == _MOST_NESTED:
        raise _RecursionFoundError(algorithm)
    calls = session.calls
    session.calls = [*calls, (name, shapes)]
    try:
        return _written_out(session, algorithm, arguments)
    except _RecursionFoundError as found:
        if table or outer or found.algorithm.name != name:
            raise
        return _tabulated(session, algorithm, arguments)
    finally:
        session.calls = calls


def _redeclaring(session: Session, name: str) -> str | None:
    """The entity, if the routine derives an attribute that it inherits."""
    entity, _, attribute = name.partition(".")
    return entity if (key := session.schema.find(entity, attribute)) and key.entity != entity else None


def _written_out(session: Session, algorithm: Algorithm, arguments: Sequence[Value]) -> Value:
    key: Hashable = (algorithm.name, *((a.type, isinstance(a.code, Const) and repr(a.code.value)) for a in arguments))
    if not session.recursion and (body := session.bodies.get(key)):
        # So that whether a rule compiles does not depend on the rules before it.
        session.spend(body.steps)
    else:
        parameters = [
            each if isinstance(each.code, Const) else Value(Var(parameter.name), each.type)
            for each, parameter in zip(arguments, algorithm.parameters, strict=True)
        ]
        earlier, session.doubts, steps = session.doubts, set(), session.steps
        try:
            body = _Body(parameters, _result(session, algorithm, parameters), session.doubts, session.steps - steps)
        finally:
            session.doubts = earlier | session.doubts
        if not session.recursion:
            session.bodies[key] = body
    session.doubts |= body.doubts
    code = body.result.code
    for parameter, argument in zip(body.parameters, arguments, strict=True):
        if isinstance(parameter.code, Var):
            code = cypher.let(parameter.code, argument.code, code)
    return Value(code, body.result.type)


def _tabulated(session: Session, algorithm: Algorithm, arguments: Sequence[Value]) -> Value:
    """Compiles the bodies again and again, until the types of their arguments and results stop growing."""
    session.recursion = table = Table(algorithm)
    try:
        first = table.call(algorithm.name, arguments)
        for _ in range(_MOST_ROUNDS):
            before = table.types()
            try:
                for name in list(table.parameters):
                    session.calls = []
                    table.define(name, _result(session, table.algorithms[name], table.arguments(name)))
            except _RecursionFoundError as found:
                table.algorithms[found.algorithm.name] = found.algorithm
                continue
            if table.types() == before and not table.assume_results():
                return table.solve(algorithm.name, first)
    finally:
        session.recursion = None
    raise NotCompilableError(f"{algorithm.name} builds ever deeper values")


def _result(session: Session, algorithm: Algorithm, arguments: Sequence[Value]) -> Value:
    entity, is_derivation, _ = algorithm.name.partition(".")
    variables = {parameter.name: each for parameter, each in zip(algorithm.parameters, arguments, strict=True)}
    scope = Scope(session, variables, entity=entity if is_derivation else None)
    return statements.execute(scope, algorithm, lambda _: NOTHING)


def _declared_type(session: Session, algorithm: Algorithm) -> Type:
    """That of an explicit attribute with the type of its result."""
    declaration = AttributeDeclaration("result", algorithm.result, "explicit", optional=True)
    slot, entities = allowed_slot(session.schema, Inherited("", declaration, declaration))
    slot.targets = {kind for entity in entities for kind in session.population.extent(entity)}
    return stored.read(session, Value(Var("owner"), Type()), slot, algorithm.result).type
