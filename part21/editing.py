"""Edits single tokens of a Part 21 file, and leaves every other byte as it is. No edit moves a line."""

from __future__ import annotations

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from . import charsets
from .careful import Parser
from .tokens import COMMENT, RESOURCE, SEPARATORS, STRING
from .values import Value
from .writer import format_instance

# The reader passes over these, even inside a token.
_LAYOUT = re.compile(r"[\x01-\x1f\x7f]+")
_LINE_END = re.compile(r"\r\n?|\n")
_OPENING = re.compile(rf"ISO-10303-21{SEPARATORS};(?={SEPARATORS}HEADER)", re.IGNORECASE)
_STATEMENT = re.compile(rf"{SEPARATORS}((?:#([0-9]++) *+=)?(?>[^;'/<]+|{STRING}|{COMMENT}|{RESOURCE}|[/<'])*+;)")
# A complex instance keeps these parts when it gets another subtype of them.
_SUPERTYPES = ("FACE_BOUND", "CONNECTED_FACE_SET", "SHAPE_REPRESENTATION")


class NotEditableError(Exception):
    """The statement is not written as the edit needs it. The message says how."""


@dataclass(slots=True)
class Token:
    kind: str
    text: str
    # As the file has them: what stands before the token, and the token with any line end in it.
    lead: str
    raw: str

    def rewrite(self, text: str) -> None:
        if text != self.text:
            self.text, self.raw = text, text + "".join(_LINE_END.findall(self.raw))


class Statement:
    def __init__(self, id_: int | None, line: int | None, tokens: list[Token]) -> None:
        self.id, self.line, self.tokens = id_, line, tokens

    @property
    def raw(self) -> str:
        return "".join(token.lead + token.raw for token in self.tokens)

    def flip(self) -> None:
        """Turns its one flag."""
        if len(flags := [token for token in self.tokens if token.text.upper() in (".T.", ".F.")]) != 1:
            raise NotEditableError(f"#{self.id} has no single flag to turn")
        flags[0].rewrite(".F." if flags[0].text.upper() == ".T." else ".T.")

    def replace(self, new_ids: dict[int, int]) -> None:
        for token in self._references():
            if (old := int(token.text[1:])) in new_ids:
                token.rewrite(f"#{new_ids[old]}")

    def members(self, holding: int) -> list[int] | None:
        """Gives the list of references that holds this one. None stands for a reference that is in no list."""
        places = self._list(holding)
        return None if places is None else [int(self.tokens[place].text[1:]) for place in places]

    def set_members(self, holding: int, members: Sequence[int]) -> None:
        if not (places := self._list(holding)) or not members:
            raise NotEditableError(f"#{self.id} does not list #{holding}")
        for place, member in zip(places, members, strict=False):
            self.tokens[place].rewrite(f"#{member}")
        for place in places[len(members) :]:
            self.remove_token(next(at for at in range(place - 1, 0, -1) if self.tokens[at].text == ","))
            self.remove_token(place)
        added = [
            _token(kind, text) for id_ in members[len(places) :] for kind, text in (("mark", ","), ("name", f"#{id_}"))
        ]
        self.tokens[places[-1] + 1 : places[-1] + 1] = added

    def retype(self, old: str, new: str) -> None:
        """The two entities must have the same attributes."""
        old, new = old.upper(), new.upper()
        if self.tokens[2].kind == "keyword":
            self.tokens[2].rewrite(new)
            return
        parts, depth = dict[str, list[Token]](), 0
        for token in self.tokens[3:-2]:
            if not depth and token.kind == "keyword":
                parts[token.text.upper()] = []
            next(reversed(parts.values())).append(token)
            depth += (token.text == "(") - (token.text == ")")
        if old not in parts:
            raise NotEditableError(f"#{self.id} has no part {old}")
        if old in _SUPERTYPES:
            parts[new] = [_token("keyword", new), _token("mark", "("), _token("mark", ")")]
        elif new in parts:
            for token in parts[old]:
                token.rewrite("")
        else:
            parts[new] = parts.pop(old)
            parts[new][0].rewrite(new)
        self.tokens[3:-2] = [token for name in sorted(parts) for token in parts[name]]

    def remove_token(self, place: int) -> None:
        self.tokens[place].rewrite("")
        self.tokens[place].kind = ""

    def _references(self) -> list[Token]:
        return [token for token in self.tokens[1:] if token.kind == "name"]

    def _list(self, holding: int) -> list[int] | None:
        # For each bracket that is open: whether it is a list and no entity's, and the places of its references.
        open_: list[tuple[bool, list[int]]] = []
        for place, token in enumerate(self.tokens):
            if token.text == "(":
                open_.append((bool(open_) and self.tokens[place - 1].kind != "keyword", []))
            elif token.kind == "name" and open_:
                open_[-1][1].append(place)
            elif token.text == ")" and open_:
                is_list, places = open_.pop()
                if is_list and any(int(self.tokens[at].text[1:]) == holding for at in places):
                    return places
        return None


class Rewriting(NamedTuple):
    """What has become of one statement. A text is empty where there is none."""

    # The id of an instance. Any other statement is known by its place, which is negative.
    key: int
    line: int | None
    before: str
    after: str


class Document:
    """Edits are made in steps, each of which is kept or undone as a whole."""

    def __init__(self, content: bytes, encoding: str | None = None) -> None:
        marked = charsets.marked(content[:8])
        self.is_wide = marked not in (None, "utf-8")
        # Any encoding that keeps ASCII survives the way through UTF-8 with escapes.
        self._codec = (marked, "surrogatepass") if marked and self.is_wide else ("utf-8", "surrogateescape")
        self._shown_in = marked or encoding or charsets.guess([content]) or "utf-8"
        self._raw = content.decode(*self._codec)
        self._flat = _LAYOUT.sub("", self._raw)
        runs = [(run.start(), len(run[0])) for run in _LAYOUT.finditer(self._raw)]
        # Before each place in the flat text at which layout was taken out, how much was in all.
        self._taken = [0, *accumulate(length for _, length in runs)]
        self._cuts = [start - taken for (start, _), taken in zip(runs, self._taken, strict=False)]
        opening = _OPENING.search(self._flat)
        self._spans: dict[int, tuple[int, int]] = {}
        self._repeated = set[int]()
        position = first = opening.start() if opening else len(self._flat) - len(self._flat.lstrip("\ufeff"))
        while found := _STATEMENT.match(self._flat, position):
            key, position = int(found[2]) if found[2] else -1 - len(self._spans), found.end()
            self._repeated.update([key] * (key in self._spans))
            self._spans[key] = found.span(1)
        # What stands before the opening marker.
        self.head = self._raw[: self._start(first)]
        self._head_end = len(self.head)
        self._statements: dict[int, Statement] = {}
        self._before: dict[int, list[Token] | None] = {}

    def __getitem__(self, key: int) -> Statement:
        """Gives a statement that is to be edited."""
        statement = self._statement(key)
        if key not in self._before:
            self._before[key] = [replace(token) for token in statement.tokens]
        return statement

    def texts(self) -> Iterator[tuple[int, str]]:
        """Yields the key of each statement, and its text as it was read."""
        return ((key, self._flat[start:end]) for key, (start, end) in self._spans.items())

    def add(self, entity: str, *values: Value) -> int:
        id_ = next(self._free_ids)
        return self._append(id_, _tokens(format_instance(id_, entity, list(values))))

    def copy(self, id_: int) -> int:
        """Adds an instance that is written as this one was when the file was read."""
        new, (start, end) = next(self._free_ids), self._span(id_)
        tokens = _tokens(self._flat[start:end])
        tokens[0].rewrite(f"#{new}")
        return self._append(new, tokens)

    def remove(self, id_: int) -> None:
        statement = self[id_]
        statement.tokens = [Token("", "", "", "".join(_LINE_END.findall(statement.raw)))]

    def keep(self) -> list[Rewriting]:
        """Ends a step, and tells what it has changed."""
        before, self._before = self._before, {}
        texts = (
            (key, self._shown(tokens or []), self._shown(self._statements[key].tokens))
            for key, tokens in before.items()
        )
        return [Rewriting(key, self._statements[key].line, old, new) for key, old, new in texts if old != new]

    def undo(self) -> None:
        for key, tokens in self._before.items():
            if tokens is None:
                del self._statements[key]
            else:
                self._statements[key].tokens = tokens
        self._before = {}

    def content(self) -> bytes:
        line_end = found[0] if (found := _LINE_END.search(self._raw)) else "\n"
        added = "".join(line_end + each.raw for key, each in self._statements.items() if key not in self._spans)
        last = max((end for key, (_, end) in self._spans.items() if key >= 0), default=0)
        edits = [(*self._spans[key], each.raw) for key, each in self._statements.items() if key in self._spans]
        pieces, position = [self.head], self._head_end
        for start, end, text in sorted(edits + [(last, last, added)] * bool(added)):
            pieces += [self._raw[position : self._start(start) if start < end else self._end(end)], text]
            position = self._end(end)
        codec = self._codec if self.is_wide else ("utf-8", "surrogateescape")
        return "".join([*pieces, self._raw[position:]]).encode(*codec)

    def _statement(self, key: int) -> Statement:
        if key not in self._statements:
            start, end = self._span(key)
            tokens, parser, position = list[Token](), Parser(self._flat[start:end], 0), self._start(start)
            while parser.token:
                first, last = self._start(start + parser.start), self._end(start + parser.end)
                tokens.append(Token(parser.kind, parser.token, self._raw[position:first], self._raw[first:last]))
                position = last
                parser.advance()
            line = 1 + bisect_right(self._line_starts, self._start(start))
            self._statements[key] = Statement(key if key >= 0 else None, line, tokens)
        return self._statements[key]

    def _span(self, key: int) -> tuple[int, int]:
        if key not in self._spans or key in self._repeated:
            raise NotEditableError(f"#{key} is not defined exactly once")
        return self._spans[key]

    def _append(self, id_: int, tokens: list[Token]) -> int:
        self._statements[id_], self._before[id_] = Statement(id_, None, tokens), None
        return id_

    def _shown(self, tokens: Sequence[Token]) -> str:
        text = _LAYOUT.sub("", "".join(token.lead + token.raw for token in tokens))
        return text.encode(*self._codec).decode(self._shown_in, "replace")

    def _start(self, flat: int) -> int:
        return flat + self._taken[bisect_right(self._cuts, flat)]

    def _end(self, flat: int) -> int:
        return flat + self._taken[bisect_left(self._cuts, flat)]

    @cached_property
    def _line_starts(self) -> list[int]:
        return [found.end() for found in _LINE_END.finditer(self._raw)]

    @cached_property
    def _free_ids(self) -> Iterator[int]:
        """A reference to an instance that the file lacks must not come to mean a new one."""
        named = set(map(int, re.findall(r"#([0-9]{1,19})", self._flat)))
        return (id_ for id_ in range(max(self._spans, default=0) + 1, 2**63) if id_ not in named)


def _token(kind: str, text: str) -> Token:
    return Token(kind, text, "", text)


def _tokens(text: str) -> list[Token]:
    tokens, parser = list[Token](), Parser(text, 0)
    while parser.token:
        tokens.append(_token(parser.kind, parser.token))
        parser.advance()
    return tokens
