"""Recursion, which Cypher lacks, as a loop over a table of calls.

Each round tries the calls that are wanted. One whose own calls are all in the table joins it with its result.
For any other, the calls that it lacks are wanted too. So it works for any function, and needs no stack.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence

from ..express.syntax import Algorithm
from . import cypher
from .cypher import EMPTY, Case, Code, Const, Each, Fold, Form, Let, Var
from .values import VOID, Type, Value, simple, value

# A chain of calls takes two rounds for each link.
_MOST_DEPTH = 100
# A look-up passes over the table. This bounds the entries passed over for one first call, to some seconds' work.
_MOST_WORK = 20_000_000
_LOOK_UP = "look-up"


class Table:
    """A call is a list of the routine's name and its arguments, each in a list that is empty for `?`."""

    def __init__(self, first: Algorithm) -> None:
        self.algorithms = {first.name: first}
        self.parameters: dict[str, list[Type]] = {}
        self._results: dict[str, Type] = {}
        self._bodies: dict[str, Code] = {}
        self._call, self._known = Var("call"), Var("known")

    def types(self) -> Hashable:
        return tuple((name, *types, self._results.get(name)) for name, types in self.parameters.items())

    def arguments(self, name: str) -> list[Value]:
        types = enumerate(self.parameters[name], 1)
        return [value(cypher.at(cypher.at(self._call, place), 0), type_) for place, type_ in types]

    def define(self, name: str, result: Value) -> None:
        self._bodies[name] = result.code
        self._results[name] = self._results.get(name, VOID) | result.type

    def assume_results(self) -> bool:
        """Gives a result to each routine that seems to have none, so that it runs and is seen not to end."""
        void = [name for name, type_ in self._results.items() if type_.is_void]
        self._results |= dict.fromkeys(void, simple("logical", True))
        return bool(void)

    def call(self, name: str, arguments: Sequence[Value]) -> Code:
        earlier = self.parameters.get(name, [VOID] * len(arguments))
        self.parameters[name] = [type_ | each.type for type_, each in zip(earlier, arguments, strict=True)]
        boxes = [cypher.listed([each.code]) for each in arguments]
        boxes = [
            cypher.filtered(box, "argument", cypher.exists) if each.type.optional else box
            for box, each in zip(boxes, arguments, strict=True)
        ]
        return cypher.listed([Const(name), *boxes])

    def look_up(self, name: str, arguments: Sequence[Value]) -> Value:
        """Null until the call is in the table."""
        code = cypher.sharing(self.call(name, arguments), "wanted", lambda call: _entry(self._known, call, _LOOK_UP))
        return value(code, self._results.get(name, VOID).widened().or_absent())

    def solve(self, name: str, first: Code) -> Value:
        *earlier, (_, last) = self._bodies.items()
        called = cypher.at(self._call, 0)
        body = cypher.case([(cypher.infix(called, "=", Const(each)), code) for each, code in earlier], last)
        reason = f"{name} calls itself without end, too deeply or too often"

        def solved(root: Code) -> Code:
            def step(state: Code, _: Code) -> Code:
                is_over = Form(f"@0.wanted = [] OR @0.work > {_MOST_WORK}", state)
                advanced = cypher.let(self._known, cypher.get(state, "known"), self._round(state, body))
                return cypher.case([(is_over, state)], advanced)

            start = cypher.Map({"known": EMPTY, "wanted": cypher.listed([root]), "work": Const(0.0)})
            end = cypher.folded(start, Form(f"range(0, {2 * _MOST_DEPTH})"), "round", step)
            return cypher.sharing(
                end,
                "end",
                lambda state: cypher.case(
                    [(cypher.infix(cypher.get(state, "wanted"), "=", EMPTY), _entry(cypher.get(state, "known"), root))],
                    cypher.give_up(reason),
                ),
            )

        return Value(cypher.sharing(first, "first", solved), self._results[name].widened())

    def _round(self, before: Code, body: Code) -> Code:
        wanted = cypher.get(before, "wanted")

        def is_missing(call: Code) -> Code:
            entry = Var("entry")
            return Form("none(@2 IN @0 WHERE @2[0] = @1)", self._known, call, entry, bound=[entry], looped=0)

        lacking = cypher.filtered(needed_calls(body), "needed", is_missing)
        # Each call, with those that it lacks, and with its result if it lacks none.
        attempt = cypher.sharing(
            lacking,
            "lacking",
            lambda some: cypher.listed([self._call, cypher.case([(cypher.infix(some, "=", EMPTY), body)]), some]),
        )

        def state(attempts: Code) -> Code:
            done = cypher.filtered(attempts, "attempt", lambda each: cypher.infix(cypher.at(each, 2), "=", EMPTY))
            pending = cypher.folded(
                EMPTY,
                attempts,
                "attempt",
                lambda calls, each: Form(
                    "CASE WHEN @1[2] = [] THEN @0 ELSE @0 + [@1[0]] + @1[2] END", calls, each, looped=0
                ),
            )
            # The first call stays first, and nothing else matters once it is done.
            is_solved = cypher.infix(cypher.at(cypher.at(attempts, 0), 2), "=", EMPTY)
            still_wanted = cypher.case([(is_solved, EMPTY)], cypher.distinct(pending))
            work = Form("@0.work + (size(@0.known) + size(@0.wanted)) ^ 2", before)
            return cypher.Map({"known": cypher.infix(self._known, "+", done), "wanted": still_wanted, "work": work})

        return cypher.sharing(cypher.each(self._call, wanted, cypher.TRUE, attempt), "attempts", state)


def _entry(known: Code, call: Code, tag: str = "") -> Code:
    entry = Var("entry")
    return Form("[@2 IN @0 WHERE @2[0] = @1][0][1]", known, call, entry, bound=[entry], looped=1, tag=tag)


def needed_calls(code: Code) -> Code:
    """The list of the calls that the code looks up when it runs."""
    if not isinstance(code, Form):
        return EMPTY
    if code.tag == _LOOK_UP:
        return cypher.listed([code.parts[1]])
    if isinstance(code, Let):
        inner = cypher.let(code.variable, code.value, needed_calls(code.body))
        return cypher.concatenated([needed_calls(code.value), inner])
    if isinstance(code, Case):
        calls = needed_calls(code.otherwise)
        for test, result in reversed(code.branches):
            calls = cypher.concatenated([needed_calls(test), cypher.case([(test, needed_calls(result))], calls)])
        return calls
    if not isinstance(code, Each | Fold):
        return cypher.concatenated(map(needed_calls, code.parts))
    source, both = cypher.call("coalesce", code.source, EMPTY), Var("both")
    if isinstance(code, Each):
        before = [code.source]
        inner = cypher.concatenated(
            [needed_calls(code.where), cypher.case([(code.where, needed_calls(code.result))], EMPTY)]
        )
        loop = Fold(both, EMPTY, code.variable, source, cypher.concatenated([both, inner]))
    else:
        before, inner = [code.start, code.source], needed_calls(code.step)
        step = cypher.listed([code.step, cypher.concatenated([cypher.at(both, 1), inner])])
        step = cypher.let(code.state, cypher.at(both, 0), step)
        loop = cypher.at(Fold(both, cypher.listed([code.start, EMPTY]), code.variable, source, step), 1)
    return cypher.concatenated([*map(needed_calls, before), EMPTY if cypher.is_const(inner, ()) else loop])
