"""Writes a tree of Cypher as text: on one line for the server, or laid out for a person."""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import cache
from itertools import count
from typing import NamedTuple

from .cypher import Code, Const, Constant, Form, Hop, Let, Operator, Var, name

_PLACE = re.compile(r"@(\d+)")
_ESCAPES = {"\\": "\\\\", "'": "\\'", "\n": "\\n", "\r": "\\r"}


class _Inlined(NamedTuple):
    """The value of a variable that is read only once, and so needs no name."""

    code: Code
    names: Names


Names = Mapping[Var, str | _Inlined]


class Layout:
    def __init__(self, width: int | None) -> None:
        """No line is broken if there is no width."""
        self._width = width

    def text(self, code: Code, names: Mapping[Var, str]) -> str:
        """`names` are those of its free variables."""
        return self._write(code, names, frozenset(["model", *names.values()]))[0]

    def _write(self, code: Code, names: Names, taken: frozenset[str]) -> tuple[str, bool]:
        """With whether it needs brackets as an operand."""
        code, names = _resolved(code, names)
        if isinstance(code, Var):
            return str(names[code]), False
        if isinstance(code, Const):
            text = self._literal(code.value)
            return text, text.startswith("-")
        assert isinstance(code, Form)
        if isinstance(code, Hop):
            return self._hop(code, names, taken), False
        inner, inner_taken = dict(names) if code.bound else names, taken
        for variable in code.bound:
            inner = {**inner, variable: (fresh := fresh_name(variable.hint, inner_taken))}
            inner_taken |= {fresh}
        parts: list[str] = []
        for place, part in enumerate(code.parts):
            # What a `Let` binds is computed outside it, where the same variable may be bound already.
            is_outside = isinstance(code, Let) and place == 0
            text, is_loose = self._write(part, names if is_outside else inner, inner_taken)
            is_operand = isinstance(code, Operator) or (code.tag == "postfix" and place == 0)
            parts.append(self._fill("(\n  @0\n)", [text]) if is_loose and is_operand else text)
        return self._fill(code.template, parts), isinstance(code, Operator)

    def _hop(self, hop: Hop, names: Names, taken: frozenset[str]) -> str:
        node, link, start = (fresh_name(hint, taken) for hint in ("node", "link", "start"))
        pattern = _step(hop, link * (hop.reach == "ordered" or not hop.types)) + f"({node})"
        base, names = _resolved(hop.base, names)
        types = set(hop.types)
        # One pattern never passes the same relationship twice, so only steps of different types are joined.
        while types and isinstance(base, Hop) and base.reach == "one" and types.isdisjoint(base.types):
            pattern = f"{_step(base, '')}(){pattern}"
            types.update(base.types)
            base, names = _resolved(base.base, names)
        pattern = f"({names[base] if isinstance(base, Var) else start}){pattern}"
        pattern += "" if hop.types else f" WHERE type({link}) = toLower(type({link}))"
        text = {
            "one": f"[{pattern} | {node}][0]",
            "all": f"[{pattern} | {node}]",
            "ordered": f"COLLECT {{ MATCH {pattern} RETURN {node} ORDER BY {link}.index }}",
            "distinct": f"COLLECT {{ MATCH {pattern} RETURN DISTINCT {node} }}",
        }[hop.reach]
        if isinstance(base, Var):
            return text
        return self._fill(f"[{start} IN [@0] |\n@1][0]", [self._write(base, names, taken | {start})[0], text])

    def _literal(self, value: Constant) -> str:
        if isinstance(value, tuple):
            members = list(map(self._literal, value))
            return self._fill("[\n" + ",\n".join(f"  @{n}" for n in range(len(members))) + "\n]", members)
        if isinstance(value, str):
            # The server would read a backslash and a `u` as an escape, even if the backslash is doubled.
            pieces = ["".join(_ESCAPES.get(c, c) for c in piece) for piece in re.split(r"(?<=\\)(?=[uU])", value)]
            text = " + ".join(f"'{piece}'" for piece in pieces)
            return f"({text})" if pieces[1:] else text
        return "null" if value is None else repr(value).lower().replace("e+", "e")

    def _fill(self, template: str, parts: list[str]) -> str:
        flat = _PLACE.sub(lambda place: parts[int(place[1])], _on_one_line(template))
        if not self._width or (len(flat) <= self._width and "\n" not in flat):
            return flat

        return "\n".join(_filled(line, parts) for line in template.split("\n"))


def _filled(line: str, parts: list[str]) -> str:
    """A part of several lines starts on a line of its own, unless nothing or an operator stands before it."""
    margin = "\n" + " " * (len(line) - len(line.lstrip()))

    def part(place: re.Match[str]) -> str:
        before, text = place[1] or "", parts[int(place[2])]
        if "\n" not in text or not before:
            return before + text.replace("\n", margin)
        closing = margin if before in "[(" or line[place.end() :].strip() else ""
        return before.rstrip() + f"\n{text}".replace("\n", f"{margin}  ") + closing

    return re.sub(rf"{margin} (?=\S)", margin, re.sub(r"([\[(]|(?:WHEN|THEN|ELSE|IN) )?@(\d+)", part, line))


def fresh_name(hint: str, taken: frozenset[str]) -> str:
    """It ends in a number, so that it is no keyword."""
    return next(text for number in count(1) if (text := f"{name(hint)}{number}") not in taken)


def needs_no_name(let: Let, names: Names) -> bool:
    return let.body.uses[let.variable] == 1 or isinstance(_resolved(let.value, names)[0], Var)


def _resolved(code: Code, names: Names) -> tuple[Code, Names]:
    while True:
        if isinstance(code, Var) and isinstance(inlined := names[code], _Inlined):
            code, names = inlined
        elif isinstance(code, Let) and needs_no_name(code, names):
            code, names = code.body, {**names, code.variable: _Inlined(code.value, names)}
        else:
            return code, names


def _step(hop: Hop, variable: str) -> str:
    inside = variable + (":" + "|".join(map(name, hop.types)) if hop.types else "")
    return f"<-[{inside}]-" if hop.backwards else f"-[{inside}]->"


@cache
def _on_one_line(template: str) -> str:
    return re.sub(r"\n *", " ", re.sub(r"(?<=[(\[{])\n *|\n *(?=[)\]}])", "", template))
