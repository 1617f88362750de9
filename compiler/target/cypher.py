"""A tree of Cypher expressions. Its constructors leave out what cannot matter."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Literal

Constant = bool | int | float | str | tuple["Constant", ...] | None
# What the server's error holds when a query gives up.
GIVING_UP = "not evaluated: "
# Neo4j's parser reads the WHERE of a list comprehension ahead, and takes minutes where long ones are nested.
LONG_TEST = 250


class NotCompilableError(Exception):
    """The message says which construct the compiler cannot express."""


class Code:
    # How often each free variable is read. A reading in a loop counts as two.
    uses: Mapping[Var, int] = {}
    # Roughly, its number of characters.
    size = 8


class Const(Code):
    def __init__(self, value: Constant) -> None:
        if isinstance(value, int | float) and not (abs(value) < 2**63 if type(value) is int else math.isfinite(value)):
            raise NotCompilableError("a number is too large")
        self.value = value


class Var(Code):
    """One with a definition has the same value throughout a model, and is computed before the subjects."""

    def __init__(self, hint: str, definition: Code | None = None) -> None:
        self.hint, self.definition = hint, definition
        self.uses = {self: 1}


class Form(Code):
    """A template in which `@0` stands for the first part. Its line breaks are made only if the text is long.

    It binds the variables in `bound`, and may evaluate the parts from `looped` on many times.
    """

    def __init__(
        self, template: str, *parts: Code, bound: Sequence[Var] = (), looped: int | None = None, tag: str = ""
    ) -> None:
        self.template, self.parts, self.bound, self.tag = template, parts, bound, tag
        uses: dict[Var, int] = {}
        size = len(template)
        for place, part in enumerate(parts):
            size += part.size
            is_looped = looped is not None and place >= looped
            for variable, count in part.uses.items():
                uses[variable] = 2 if is_looped or variable in uses else count
        for variable in bound:
            uses.pop(variable, None)
        self.uses, self.size = uses, size


class Operator(Form):
    """Needs brackets where it is an operand."""


class Let(Form):
    def __init__(self, variable: Var, value: Code, body: Code) -> None:
        super().__init__("[@2 IN [@0] |\n@1][0]", value, body, variable, bound=[variable])
        self.variable, self.value, self.body = variable, value, body


class Case(Form):
    def __init__(self, branches: Sequence[tuple[Code, Code]], otherwise: Code) -> None:
        lines = [f"  WHEN @{2 * n} THEN @{2 * n + 1}" for n in range(len(branches))]
        lines += [] if is_const(otherwise, None) else [f"  ELSE @{2 * len(branches)}"]
        super().__init__("\n".join(["CASE", *lines, "END"]), *(part for pair in branches for part in pair), otherwise)
        self.branches, self.otherwise = branches, otherwise


class Each(Form):
    def __init__(self, variable: Var, source: Code, where: Code, result: Code) -> None:
        # In brackets, since `x:a | b` could be one label expression.
        test = "" if is_const(where, True) else " WHERE\n  @1" if result is variable else "\n  WHERE (@1)"
        template = f"[@3 IN @0{test}" + ("" if result is variable and test else " |\n  @2") + "\n]"
        if where.size > LONG_TEST:
            template = "reduce(@4 = [], @3 IN @0 |\n  CASE\n    WHEN @1 THEN @4 + [@2]\n    ELSE @4\n  END\n)"
        kept = Var("kept")
        super().__init__(template, source, where, result, variable, kept, bound=[variable, kept], looped=1)
        self.variable, self.source, self.where, self.result = variable, source, where, result


class Fold(Form):
    def __init__(self, state: Var, start: Code, variable: Var, source: Code, step: Code) -> None:
        template = "reduce(@3 = @0, @4 IN @1 |\n  @2\n)"
        super().__init__(template, start, source, step, state, variable, bound=[state, variable], looped=2)
        self.state, self.start, self.variable, self.source, self.step = state, start, variable, source, step


class Map(Form):
    def __init__(self, entries: Mapping[str, Code]) -> None:
        lines = ",\n".join(f"  {name(key)}: @{n}" for n, key in enumerate(entries))
        super().__init__(f"{{\n{lines}\n}}", *entries.values())
        self.entries = entries


Reach = Literal["one", "all", "ordered", "distinct"]


class Hop(Form):
    """The nodes at the other end of a node's relationships. No types stands for every reference that a file wrote."""

    def __init__(self, base: Code, types: Iterable[str], reach: Reach, *, backwards: bool = False) -> None:
        super().__init__("[(@0)-[:relationship]->(node) | node]", base)
        self.base, self.types, self.backwards = base, sorted(types), backwards
        self.reach: Reach = reach


TRUE, FALSE, NULL, EMPTY = Const(True), Const(False), Const(None), Const(())


def name(text: str) -> str:
    """A label, a type or a key. EXPRESS and the loader make no name that needs quoting."""
    if not re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", text):
        raise NotCompilableError(f"{text!r} is no name of EXPRESS")
    return text


def is_const(code: Code, value: Constant) -> bool:
    return isinstance(code, Const) and type(code.value) is type(value) and code.value == value


def call(function: str, *arguments: Code) -> Code:
    return Form(f"{function}({', '.join(f'@{n}' for n in range(len(arguments)))})", *arguments)


def infix(left: Code, operator: str, right: Code) -> Code:
    return Operator(f"@0 {operator} @1", left, right)


def listed(members: Sequence[Code]) -> Code:
    if len(constants := [member.value for member in members if isinstance(member, Const)]) == len(members):
        return Const(tuple(constants))
    return Form("[\n" + ",\n".join(f"  @{n}" for n in range(len(members))) + "\n]", *members)


def at(source: Code, index: Code | int) -> Code:
    return Form("@0[@1]", source, Const(index) if isinstance(index, int) else index, tag="postfix")


def get(base: Code, key: str) -> Code:
    def entry(code: Code) -> Code:
        if isinstance(code, Map):
            return code.entries.get(key, NULL)
        return code if is_const(code, None) else Form(f"@0.{name(key)}", code, tag="postfix")

    return through(base, entry)


def exists(code: Code) -> Code:
    return Const(code.value is not None) if isinstance(code, Const) else Operator("@0 IS NOT NULL", code)


def not_(code: Code) -> Code:
    if isinstance(code, Const):
        return code if code.value is None else Const(not code.value)
    if isinstance(code, Operator) and code.tag == "NOT":
        return code.parts[0]
    return Operator("NOT @0", code, tag="NOT")


def joined(operator: Literal["AND", "OR"], operands: Iterable[Code]) -> Code:
    neutral = operator == "AND"
    kept: list[Code] = []
    for operand in operands:
        if is_const(operand, not neutral):
            return operand
        if not is_const(operand, neutral):
            kept += operand.parts if isinstance(operand, Operator) and operand.tag == operator else [operand]
    if len(kept) < 2:
        return kept[0] if kept else Const(neutral)
    return Operator(f"\n{operator} ".join(f"@{n}" for n in range(len(kept))), *kept, tag=operator)


def concatenated(lists: Iterable[Code]) -> Code:
    kept = [each for each in lists if not is_const(each, ())]
    if len(kept) < 2:
        return kept[0] if kept else EMPTY
    return Operator("\n+ ".join(f"@{n}" for n in range(len(kept))), *kept)


def case(branches: Iterable[tuple[Code, Code]], otherwise: Code = NULL) -> Code:
    kept: list[tuple[Code, Code]] = []
    for test, result in branches:
        if is_const(test, True):
            otherwise = result
            break
        if not isinstance(test, Const):
            kept.append((test, result))
    if isinstance(otherwise, Case):
        kept, otherwise = [*kept, *otherwise.branches], otherwise.otherwise
    while kept and isinstance(otherwise, Const) and is_const(kept[-1][1], otherwise.value):
        kept.pop()
    return Case(kept, otherwise) if kept else otherwise


def let(variable: Var, value: Code, body: Code) -> Code:
    """Binds the variable as far inside as it can, so that the value is computed only where it is needed."""
    if variable not in body.uses:
        return body
    if body is variable:
        return value
    if isinstance(body, Let) and variable not in body.value.uses:
        return Let(body.variable, body.value, let(variable, value, body.body))
    if isinstance(body, Case):
        # The tests are at the even places of its parts, each followed by its result.
        first, *later = (place for place, part in enumerate(body.parts) if variable in part.uses)
        before, rest = body.branches[: first // 2], body.branches[first // 2 :]
        if not rest:
            return Case(before, let(variable, value, body.otherwise))
        if first % 2 and not later:
            return Case([*before, (rest[0][0], let(variable, value, rest[0][1])), *rest[1:]], body.otherwise)
        if before:
            return Case(before, Let(variable, value, Case(rest, body.otherwise)))
    return Let(variable, value, body)


def sharing(value: Code, hint: str, body: Callable[[Code], Code]) -> Code:
    """For a value that the body may read more than once."""
    if isinstance(value, Var | Const):
        return body(value)
    variable = Var(hint)
    return let(variable, value, body(variable))


def mapped(source: Code, hint: str, result: Callable[[Code], Code]) -> Code:
    variable = Var(hint)
    return each(variable, source, TRUE, result(variable))


def filtered(source: Code, hint: str, where: Callable[[Code], Code]) -> Code:
    variable = Var(hint)
    return each(variable, source, where(variable), variable)


def each(variable: Var, source: Code, where: Code, result: Code) -> Code:
    if is_const(source, ()) or is_const(source, None) or (is_const(where, True) and result is variable):
        return source
    return Each(variable, source, where, result)


def folded(start: Code, source: Code, hint: str, step: Callable[[Code, Code], Code]) -> Code:
    state, variable = Var("state"), Var(hint)
    return Fold(state, start, variable, source, step(state, variable))


def size(source: Code) -> Code:
    if not (isinstance(source, Each) and source.where.size > LONG_TEST):
        return call("size", source)
    count = Var("count")
    step = infix(count, "+", case([(source.where, Const(1))], Const(0)))
    return Fold(count, Const(0), source.variable, source.source, step)


def distinct(source: Code) -> Code:
    """Empty for null."""
    if isinstance(source, Hop):
        return Hop(source.base, source.types, "distinct", backwards=source.backwards)
    member = Var("member")
    # The list is computed outside the subquery, where `recursion.needed_calls` can follow it.
    template = "COLLECT { UNWIND @0 AS @1 RETURN DISTINCT @1 }"
    return sharing(source, "members", lambda members: Form(template, members, member, bound=[member], looped=0))


def through(code: Code, change: Callable[[Code], Code]) -> Code:
    """Changes each result that a choice can have."""
    if isinstance(code, Let):
        return let(code.variable, code.value, through(code.body, change))
    if isinstance(code, Case):
        return case([(test, through(then, change)) for test, then in code.branches], through(code.otherwise, change))
    return change(code)


def in_any_order(source: Code) -> Code:
    """The same members, without the cost of sorting them."""

    def unsorted(code: Code) -> Code:
        if isinstance(code, Hop) and code.reach == "ordered":
            return Hop(code.base, code.types, "all")
        if isinstance(code, Each):
            return Each(code.variable, in_any_order(code.source), code.where, code.result)
        return code

    return through(source, unsorted)


def give_up(reason: str) -> Code:
    """Fails the query with this reason, since Cypher has nothing to raise. In the list, a date passes for any type."""
    return Form("[date(@0), 0][0]", Const(GIVING_UP + reason))
