"""Statements as one expression: an assignment binds a variable for what follows, and a loop is a `reduce`."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple

from msgspec.structs import replace

from ...express import syntax
from ...express.syntax import Block, Expression
from ..operations import aggregates
from ..operations.instances import conformed
from ..operations.scope import Scope
from ..operations.values import (
    NOTHING,
    TAG,
    VOID,
    Type,
    Value,
    bind,
    choose,
    if_present,
    if_true,
    plain,
    simple,
    unless,
    value,
    when_present,
)
from ..target import cypher
from ..target.cypher import EMPTY, Code, Const, NotCompilableError, Var
from .hoisting import assigned_in, hoisted, root

# For a REPEAT that has no bounds.
MOST_TURNS = 1000
_MOST_ROUNDS = 8
# How a block was left. The empty one is its end.
_SIGNALS = ("", "return", "escape", "skip")
# No expression of EXPRESS sees the list that a block hands on.
_STATE = simple("state")

Then = Callable[[Scope], Value]


class _Exits(NamedTuple):
    """What follows a block that comes to its end, and one that is left by a jump."""

    onward: Then
    jump: Callable[[Scope, str, Value], Value]


def execute(scope: Scope, algorithm: syntax.Algorithm, at_end: Then) -> Value:
    variables = (*algorithm.parameters, *algorithm.locals)
    scope = replace(scope, declared={each.name: each.type for each in variables})
    scope = replace(scope, variables={**scope.variables, **{each.name: NOTHING for each in algorithm.locals}})
    start = tuple(syntax.Assignment(syntax.Name(each.name), each.value) for each in algorithm.locals if each.value)

    def jump(inner: Scope, keyword: str, result: Value) -> Value:
        if keyword != "return":
            raise NotCompilableError(f"{keyword.upper()} stands outside a loop")
        return conformed(inner.session, result, algorithm.result)

    block = start + algorithm.body
    return hoisted(scope, block, lambda inner: _run(inner, block, _Exits(at_end, jump)))


def _run(scope: Scope, block: Block, exits: _Exits) -> Value:
    if not block:
        return exits.onward(scope)
    first, rest = block[0], block[1:]
    after = _Exits(partial(_run, block=rest, exits=exits), exits.jump)
    match first:
        case syntax.Assignment():
            return _assign(scope, first.target, scope.value(first.value), after.onward)
        case syntax.Jump():
            return exits.jump(scope, first.keyword, scope.value(first.value) if first.value else NOTHING)
        case syntax.If():
            # Both branches may run on to what follows, where that is next to nothing.
            is_short = len(rest) == 1 and rest[0] in _SHORT_ENDS
            return _if(scope, first, after, may_repeat=is_short or (not rest and isinstance(exits.onward, _Cheap)))
        case syntax.Repeat():
            return hoisted(scope, first, lambda inner: _repeat(inner, first, after))
        case syntax.Alias():
            if assigned_in(first.body) and {first.name, root(first.target)} & set(assigned_in(first.body)):
                raise NotCompilableError("it assigns through an ALIAS")
            return bind(
                scope.value(first.target), first.name, lambda v: _run(scope.define(first.name, v), first.body, after)
            )
        case syntax.Call():
            return _procedure(scope, first, after.onward)


_SHORT_ENDS = [syntax.Jump("return", syntax.Name(name)) for name in ("true", "false", "unknown", "?")]


def _assign(scope: Scope, target: Expression, new: Value, then: Then) -> Value:
    name = root(target)
    if name not in scope.declared:
        raise NotCompilableError(f"it assigns to {name}, which is no variable")
    while not isinstance(target, syntax.Name):
        assert isinstance(target, syntax.Dot | syntax.Group | syntax.Index)
        if isinstance(target, syntax.Dot):
            new = _with_attribute(scope.value(target.base), target.name, new)
        elif isinstance(target, syntax.Index):
            new = aggregates.with_member(scope.value(target.base), scope.value(target.first), new)
        target = target.base
    new = conformed(scope.session, new, scope.declared[name])
    return bind(new, name, lambda bound: then(scope.define(name, bound)))


def _with_attribute(owner: Value, name: str, new: Value) -> Value:
    if owner.type.kinds:
        raise NotCompilableError("it assigns to an attribute of a stored instance")

    def copy(map_: Value) -> Value:
        built = [replace(b, fields=tuple(sorted({**dict(b.fields), name: new.type}.items()))) for b in map_.type.built]
        entries = {key: cypher.get(map_.code, key) for each in built for key in (TAG, *dict(each.fields))}
        return Value(cypher.Map(entries | {name: new.code}), replace(map_.type, built=tuple(built)))

    return if_present(owner, copy)


def _procedure(scope: Scope, call: syntax.Call, then: Then) -> Value:
    arguments = [scope.value(each) for each in call.arguments]
    if (call.name, len(arguments)) == ("insert", 3):
        return _assign(scope, call.arguments[0], aggregates.inserted(*arguments), then)
    if (call.name, len(arguments)) == ("remove", 2):
        return _assign(scope, call.arguments[0], aggregates.removed(*arguments), then)
    raise NotCompilableError(f"it calls the procedure {call.name}")


def _if(scope: Scope, statement: syntax.If, after: _Exits, *, may_repeat: bool) -> Value:
    test, then, otherwise = if_true(scope.value(statement.condition)), statement.then, statement.otherwise
    if isinstance(test, Const):
        return _run(scope, then if test.value else otherwise, after)
    while not otherwise and len(then) == 1 and isinstance(inner := then[0], syntax.If) and not inner.otherwise:
        # The inner test may recurse, so it is not evaluated unless the outer one holds.
        test, then = cypher.case([(test, if_true(scope.value(inner.condition)))], cypher.FALSE), inner.then
        if isinstance(test, Const):
            return after.onward(scope)

    def branches(exits: _Exits) -> Value:
        return choose([(test, _run(scope, then, exits))], _run(scope, otherwise, exits))

    if may_repeat:
        return branches(after._replace(onward=_Cheap(after.onward)))
    if _ends(then) + _ends(otherwise) <= 1:
        return branches(after)
    state = _State(scope, statement)
    return state.unpack(branches(state.exits).code, after)


def _ends(block: Block) -> int:
    """On how many of its ways the block comes to its end."""
    if any(isinstance(statement, syntax.Jump) for statement in block):
        return 0
    return _ends(last.then) + _ends(last.otherwise) if block and isinstance(last := block[-1], syntax.If) else 1


def _repeat(scope: Scope, loop: syntax.Repeat, after: _Exits) -> Value:
    turns, counter = _turns(scope, loop), Var(loop.variable or "turn")
    if cypher.is_const(turns, ()):
        return after.onward(scope)
    leave = (syntax.Jump("escape"),)
    body = (syntax.If(loop.while_, loop.body, leave),) if loop.while_ else loop.body
    state, carried = _State(scope, (body, loop.until and leave)), Var("state")

    def next_turn(inner: Scope) -> Value:
        return _run(inner, (syntax.If(loop.until, leave, ()),) if loop.until else (), state.exits)

    def jump(inner: Scope, keyword: str, result: Value) -> Value:
        return next_turn(inner) if keyword == "skip" else state.pack(inner, keyword, result)

    start = state.pack(scope).code
    for _ in range(_MOST_ROUNDS):
        before = dict(state.types)
        inner = state.variables(carried)
        if loop.variable:
            inner = inner.define(loop.variable, Value(counter, _counter_type(scope, loop)))
        step = hoisted(inner, body, lambda known: _run(known, body, _Exits(_Cheap(next_turn), jump))).code
        if state.types == before:
            break
    else:
        raise NotCompilableError("a loop builds ever deeper values")
    if state.signals - {""}:
        step = cypher.case([(state.left_by(carried, ""), step)], carried)
    end = cypher.Fold(carried, start, counter, turns, step)
    return state.unpack(end, after, is_loop=True, must_leave=not loop.bounds)


def _counter_type(scope: Scope, loop: syntax.Repeat) -> Type:
    match loop.bounds:
        case (start, _, step) if any(plain(scope.value(each)).type.simple - {"integer"} for each in (start, step)):
            return simple("real")
        case (syntax.Number(first), _, syntax.Number()) if first.isdigit():
            return replace(simple("integer"), bounds=(int(first), None))
        case _:
            return simple("integer")


def _turns(scope: Scope, loop: syntax.Repeat) -> Code:
    if not loop.bounds:
        return cypher.Form(f"range(1, {MOST_TURNS})")
    bounds = [plain(scope.value(each)) for each in loop.bounds]
    template = "[@3 IN range(0, toInteger(floor((@1 - @0) / toFloat(@2)))) | @0 + @3 * @2]"
    is_plain = not any(each.type.simple - {"integer"} for each in bounds) and isinstance(bounds[2].code, Const)

    def counted(*some: Value) -> Value:
        if is_plain:
            return Value(cypher.call("range", *(each.code for each in some)), _STATE)
        # Cypher's `range` takes only integers, and fails on a step of 0.
        turn, codes = Var("turn"), [each.code for each in some]
        values = cypher.Form(template, *codes, turn, bound=[turn], looped=0)
        return Value(cypher.case([(cypher.infix(codes[2], "<>", Const(0)), values)], EMPTY), _STATE)

    match [each.code for each in bounds]:
        case [*_, Const(value=0)]:
            return EMPTY
        case [Const(value=int(first)), Const(value=int(last)), Const(value=int(step))] if (last - first) * step < 0:
            return EMPTY
        case [*_, step] if is_plain and cypher.is_const(step, 1):
            bounds.pop()
        case _:
            pass
    turns = when_present(bounds, counted)
    return cypher.through(turns.code, lambda code: EMPTY if cypher.is_const(code, None) else code)


class _Cheap(NamedTuple):
    """What follows a block, if it is so little that each way through the block may have a copy."""

    then: Then

    def __call__(self, scope: Scope) -> Value:
        return self.then(scope)


@cache
def _jumps_in(tree: object) -> set[str]:
    return {node.keyword for node in syntax.walk(tree) if isinstance(node, syntax.Jump)}


class _State:
    """What a block hands on, as a list: how it was left, what it returned, and the variables that it assigns."""

    def __init__(self, scope: Scope, tree: object) -> None:
        self._scope = scope
        jumps = _jumps_in(tree)
        self._names = [name for name in assigned_in(tree) if name in scope.variables]
        self._places = ["<signal>"] * bool(jumps) + ["<result>"] * ("return" in jumps) + self._names
        self.types: dict[str, Type] = dict.fromkeys(self._places, VOID)
        self.signals: set[str] = set()
        self.exits = _Exits(_Cheap(self.pack), self.pack)

    def pack(self, scope: Scope, signal: str = "", result: Value = NOTHING) -> Value:
        self.signals.add(signal)
        held = {name: scope.variables[name] for name in self._names} | (
            {"<result>": result} if signal == "return" else {}
        )
        for place, each in held.items():
            self.types[place] |= each.type
        codes = {place: each.code for place, each in held.items()} | {"<signal>": Const(_SIGNALS.index(signal))}
        members = [codes.get(place, cypher.NULL) for place in self._places]
        return Value(members[0] if len(members) == 1 else cypher.listed(members), _STATE)

    def variables(self, state: Code) -> Scope:
        scope = self._scope
        for name in self._names:
            scope = scope.define(name, self._read(state, name))
        return scope

    def left_by(self, state: Code, signal: str) -> Code:
        return cypher.infix(self._read(state, "<signal>", simple("integer")).code, "=", Const(_SIGNALS.index(signal)))

    def unpack(self, code: Code, after: _Exits, *, is_loop: bool = False, must_leave: bool = False) -> Value:
        def go_on(state: Value) -> Value:
            scope = self.variables(state.code)
            jumps = sorted(self.signals & ({"return"} if is_loop else set(_SIGNALS[1:])))
            ways = [
                (self.left_by(state.code, each), after.jump(scope, each, self._read(state.code, "<result>")))
                for each in jumps
            ]
            result = choose(ways, after.onward(scope)) if "" in self.signals else choose(ways[:-1], ways[-1][1])
            if not must_leave:
                return result
            is_running = self.left_by(state.code, "") if self.signals - {""} else cypher.TRUE
            return unless(is_running, f"a loop does not end within {MOST_TURNS:,} turns", result)

        return bind(Value(code, _STATE), "state", go_on)

    def _read(self, state: Code, place: str, type_: Type | None = None) -> Value:
        if place not in self._places:
            return NOTHING
        code = state if len(self._places) == 1 else cypher.at(state, self._places.index(place))
        return value(code, type_ or self.types[place])
