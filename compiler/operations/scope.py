"""What is known while one rule is compiled, and at one place in it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from functools import cache
from typing import Any

from msgspec import Struct
from msgspec.structs import replace

from ...express import syntax
from ...express.syntax import Expression
from ..survey.kinds import Kind
from ..survey.population import Population
from ..target import cypher
from ..target.cypher import NotCompilableError, Var
from .values import Type, Value, aggregate

# How many expressions one rule may come to, with its functions written out.
_MOST_STEPS = 20_000
TOO_LARGE = "its functions are too large to be written out"


class Session:
    """The compiling of one schema's rules for one population."""

    def __init__(self, population: Population, translate: Callable[[Scope, Expression], Value], stamp: str) -> None:
        self.population, self.schema = population, population.specification
        self.translate = translate
        # Tells the facts that are derived for this schema from those of another.
        self.stamp = stamp
        # What TYPEOF gives for each map that the rules make.
        self.built_types: dict[str, frozenset[str]] = {}
        # For routines.py: the bodies that are compiled already, those under way, and the recursion under way.
        self.bodies: dict[Any, Any] = {}
        self.calls: list[Any] = []
        self.recursion: Any = None
        # Why the verdicts of the present rule cannot be trusted.
        self.doubts: set[str] = set()
        self.steps = 0
        self._shared: dict[str, Var] = {}

    def spend(self, steps: int) -> None:
        self.steps += steps
        if self.steps > _MOST_STEPS:
            raise NotCompilableError(TOO_LARGE)

    def meet(self, kinds: Iterable[Kind]) -> None:
        self.doubts.update(kind.flaw for kind in kinds if kind.flaw)

    def shared(self, hint: str, definition: Callable[[], cypher.Code]) -> Var:
        """A variable that is computed once for each model."""
        if hint not in self._shared:
            self._shared[hint] = Var(hint, definition())
        return self._shared[hint]

    def extent(self, entity: str, *, meeting: bool = True) -> Value:
        kinds = self.population.extent(entity)
        self.meet(self.population.candidates(entity) | self.population.unknown() if meeting else ())

        def collected() -> cypher.Code:
            node = Var("instance")
            template = "COLLECT {\n  @0\n  RETURN @1 ORDER BY @1._id\n}"
            return cypher.Form(template, self.population.match(node, entity), node, bound=[node])

        code = self.shared(f"every_{entity}", collected) if kinds else cypher.EMPTY
        return Value(code, aggregate("set", Type(kinds=kinds, names=frozenset([entity]))))


class Scope(Struct, frozen=True):
    session: Session
    variables: Mapping[str, Value] = {}
    # The types of the variables that can be assigned.
    declared: Mapping[str, syntax.Declared] = {}
    # The entity whose attributes need no SELF.
    entity: str | None = None
    # The entities of a global rule, each of which stands for all its instances.
    extents: tuple[str, ...] = ()
    # Expressions that are computed already.
    known: Mapping[Expression, Value] = {}

    def value(self, expression: Expression) -> Value:
        if self.known and expression in self.known:
            return self.known[expression]
        self.session.spend(1)
        return self.session.translate(self, expression)

    def define(self, name: str, value: Value) -> Scope:
        known = {expression: each for expression, each in self.known.items() if name not in names_in(expression)}
        return replace(self, variables={**self.variables, name: value}, known=known)


@cache
def names_in(expression: Expression) -> frozenset[str]:
    """The names that it reads from outside."""
    if isinstance(expression, syntax.Name):
        return frozenset([expression.name])
    if isinstance(expression, syntax.Query):
        return names_in(expression.source) | (names_in(expression.condition) - {expression.variable})
    return frozenset[str]().union(*(names_in(e) for e in syntax.children(expression) if isinstance(e, Expression)))
