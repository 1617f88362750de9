"""Recursion, which Cypher lacks, as a loop over a table of calls.

Each round tries the calls that are wanted. One whose own calls are all in the table joins it with its result.
For any other, the calls that it lacks are wanted too. So it works for any function, and needs no stack.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence

from ...express.syntax import Algorithm
from ..operations.values import VOID, Type, Value, simple, value
from ..target import cypher
from ..target.cypher import EMPTY, Case, Code, Const, Each, Fold, Form, Let, Var

# A chain of calls takes a round for each link.
_MOST_ROUNDS = 200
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
            def step(state: Code, round_: Code) -> Code:
                answer = cypher.case(
                    [(cypher.get(state, "solved"), _entry(cypher.get(state, "known"), root))], cypher.give_up(reason)
                )
                is_over = Form(f"@0.solved OR @0.work > {_MOST_WORK}", state)
                is_last = cypher.infix(round_, "=", Const(_MOST_ROUNDS))
                return cypher.case([(is_last, answer), (is_over, state)], self._round(root, state, body))

            start = _state(EMPTY, cypher.listed([root]), cypher.FALSE, Const(0.0))
            return cypher.folded(Form("[@0, 0][0]", start), Form(f"range(0, {_MOST_ROUNDS})"), "round", step)

        return Value(cypher.sharing(first, "first", solved), self._results[name].widened())

    def _round(self, root: Code, before: Code, body: Code) -> Code:
        """A call stands after those that it lacks, so a whole chain is done in the round that finds its end."""
        state, known = Var("next"), self._known
        wanted, solved, work = (cypher.get(state, key) for key in ("wanted", "solved", "work"))

        def is_missing(call: Code) -> Code:
            entry = Var("entry")
            return Form("none(@2 IN @0 WHERE @2[0] = @1)", known, call, entry, bound=[entry], looped=0)

        def tried(lacking: Code) -> Code:
            is_root = cypher.infix(self._call, "=", root)
            entry = cypher.listed([cypher.listed([self._call, body])])
            done = _state(cypher.infix(known, "+", entry), wanted, cypher.joined("OR", [solved, is_root]), work)
            waiting = _state(known, cypher.concatenated([wanted, lacking, cypher.listed([self._call])]), solved, work)
            return cypher.case([(cypher.infix(lacking, "=", EMPTY), done)], waiting)

        step = cypher.sharing(cypher.filtered(needed_calls(body), "needed", is_missing), "lacking", tried)
        spent = Form("@0.work + (size(@0.known) + size(@0.wanted)) ^ 2", before)
        start = _state(cypher.get(before, "known"), EMPTY, cypher.FALSE, spent)
        calls = cypher.distinct(cypher.get(before, "wanted"))
        return Fold(state, start, self._call, calls, cypher.let(known, cypher.get(state, "known"), step))


def _state(known: Code, wanted: Code, solved: Code, work: Code) -> Code:
    return cypher.Map({"known": known, "wanted": wanted, "solved": solved, "work": work})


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
