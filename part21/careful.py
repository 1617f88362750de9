"""Reads one statement token by token, and says what is wrong with it."""

import math
import re
from typing import NoReturn

from . import limits
from .deviations import quote
from .strings import decode_string
from .tokens import KEYWORD, PLAIN_STRING_CONTENT, RESOURCE, SEPARATORS, STRING
from .values import DERIVED, Enumeration, Literal, Reference, Typed, Value

_WORD_END = r"(?![A-Za-z0-9_.#])"
_WORDS = frozenset({"keyword", "enumeration", "marker"})


def _tokens(string: str) -> re.Pattern[str]:
    kinds = {
        "mark": r"[(),;=$*]",
        "name": r"#[0-9]++",
        "real": rf"[+-]?[0-9]++\.[0-9]*+(?:[Ee][+-]?[0-9]++)?+{_WORD_END}",
        "integer": rf"[+-]?[0-9]++{_WORD_END}",
        "string": string,
        "enumeration": r"\.[A-Za-z_][A-Za-z0-9_]*+\.",
        "non_finite": r"(?i:[+-]?(?:1\.#(?:IND|INF|[QS]NAN)[0-9]*+(?:E[+-]?[0-9]++)?"
        rf"|(?:[QS]?NAN[QS]?(?:\(S?(?:IND|NAN)\))?|INF(?:INITY)?)(?:\.0*+)?)){_WORD_END}(?! *+\()",
        "marker": r"(?i:(?:END-)?ISO-10303-21|&SCOPE)",
        "keyword": KEYWORD,
        "odd_real": rf"[+-]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[EeDd][+-]?[0-9]++\.?)?{_WORD_END}",
        "literal": rf'"[0-3][0-9A-Fa-f]*+"|{RESOURCE}|@[0-9]++|[#@][A-Za-z_][A-Za-z0-9_]*+',
        "unended": r"'|/\*|<(?=[^<> ]*+\Z)|\Z",
        "other": r"[A-Za-z0-9_.+\-#]++|(?s:.)",
    }
    choices = "|".join(f"(?P<{kind}>{pattern})" for kind, pattern in kinds.items())
    return re.compile(f"{SEPARATORS}(?:{choices})", re.ASCII)


_TOKEN = _tokens(STRING)
_PLAIN_TOKEN = _tokens(f"'{PLAIN_STRING_CONTENT}'")


class MalformedError(Exception):
    """The statement cannot be read. The message says what stands in the way."""


class LimitError(Exception):
    """The statement is past one of the limits."""


class Parser:
    """A cursor on one token. `notes` gathers the kind and message of each tolerated form."""

    def __init__(self, text: str, position: int, *, plain_strings: bool = False) -> None:
        self.text = text
        self._plain_strings = plain_strings
        self._match = (_PLAIN_TOKEN if plain_strings else _TOKEN).match
        self.notes: list[tuple[str, str]] = []
        # The first keyword or enumeration value so far that is not in capitals.
        self.lower_case = ""
        self.kind = self.token = ""
        self.end = position
        self.advance()

    @property
    def start(self) -> int:
        return self.end - len(self.token)

    def advance(self) -> None:
        found = self._match(self.text, self.end)
        assert found and found.lastgroup
        self.kind = found.lastgroup
        self.token = found[self.kind]
        self.end = found.end()
        if self.kind in _WORDS and not self.lower_case and self.token != self.token.upper():
            self.lower_case = self.token
        if len(self.token) <= limits.TOKEN or self.kind == "other":
            return
        if self.kind != "string":
            bound = limits.STRING if self.kind == "literal" else limits.TOKEN
            if len(self.token) > bound:
                raise LimitError(f"The token {quote(self.token)} is longer than {bound:,} characters")
        elif len(self.token) > limits.STRING:
            # More likely a stray apostrophe than a string, which recovery can tell.
            self.kind, self.token, self.end = "unended", "'", self.start + 1

    def accept(self, token: str) -> bool:
        if found := self.token.upper() == token:
            self.advance()
        return found

    def take(self, kind: str, wanted: str) -> str:
        if self.kind != kind:
            self.fail(wanted)
        token = self.token
        self.advance()
        return token

    def expect(self, token: str) -> None:
        if not self.accept(token):
            self.fail(f"`{token}`")

    def finish(self) -> None:
        """Stay on the semicolon: what follows belongs to the next statement."""
        if self.token != ";":
            self.fail("`;`")

    def fail(self, wanted: str) -> NoReturn:
        if self.token == "'":
            raise MalformedError("a string is never closed")
        raise MalformedError(f"expected {wanted} but found {quote(self.token)}")

    def note(self, kind: str, message: str) -> None:
        self.notes.append((kind, message))

    def identifier(self) -> int:
        number = int(self.token[1:])
        if number > limits.ID:
            raise LimitError(f"The id {quote(self.token)} does not fit in 63 bits")
        return number

    def record(self) -> tuple[str, list[Value]]:
        return self.take("keyword", "an entity name").lower(), self.parameters()

    def instance(self) -> tuple[str | tuple[str, ...], list[Value]]:
        if not self.accept("("):
            return self.record()
        records = [self.record()]
        while not self.accept(")"):
            if self.token == ",":
                self.note("nonstandard-syntax", "A comma stands between the parts of a complex instance")
                self.advance()
            records.append(self.record())
        return tuple(entity for entity, _ in records), [values for _, values in records]

    def parameters(self, depth: int = 1) -> list[Value]:
        if depth > limits.DEPTH:
            raise LimitError(f"Values are nested more than {limits.DEPTH} deep")
        self.expect("(")
        values: list[Value] = []
        if self.token != ")":
            values.append(self.value(depth))
            while self.token == ",":
                self.advance()
                values.append(self.value(depth))
            if self.token != ")":
                self.fail("`,` or `)`")
        self.advance()
        return values

    def value(self, depth: int = 0) -> Value:
        if self.token == "(":
            return self.parameters(depth + 1)
        if self.kind == "keyword":
            name = self.token
            self.advance()
            if self.token != "(":
                raise MalformedError(f"expected a value but found {quote(name)}")
            values = self.parameters(depth + 1)
            if len(values) != 1:
                raise MalformedError(f"the typed value {quote(name)} holds {len(values)} values, not one")
            return Typed(name.lower(), values[0])
        value = self._simple_value()
        self.advance()
        return value

    def _simple_value(self) -> Value:
        token = self.token
        match self.kind:
            case "name":
                return Reference(self.identifier())
            case "real":
                return self._real(float(token))
            case "string":
                return self._string(token[1:-1])
            case "enumeration":
                return Enumeration(token[1:-1].lower())
            case "integer":
                return int(token)
            case "literal":
                return Literal(token)
            case "odd_real":
                self.note("number-format", f"{quote(token)} is not the standard form of a real number")
                return self._real(float(token.upper().replace("D", "E").removesuffix(".")))
            case "non_finite":
                size = math.inf if "INF" in token.upper() else math.nan
                return self._real(-size if token.startswith("-") else size)
            case _:
                if token not in ("$", "*"):
                    self.fail("a value")
                return None if token == "$" else DERIVED

    def _real(self, number: float) -> float:
        if not math.isfinite(number):
            self.note("non-finite-number", f"{quote(self.token)} is not a finite number")
        return number

    def _string(self, written: str) -> str:
        if "\0" in written:
            self.note("nonstandard-syntax", "A string holds NUL characters, which are left out")
            written = written.replace("\0", "")
        if self._plain_strings and "\\S\\''" in written:
            self.note("bad-escape", f"The apostrophe after `\\S\\` in {quote(written)} is doubled")
            written = written.replace("\\S\\''", "\\S\\'")
        value, sound = decode_string(written)
        if not sound:
            self.note("bad-escape", f"A backslash in {quote(written)} starts no valid escape; kept as text")
        return value


def parse_value(text: str) -> Value:
    """The inverse of `format_value`. Raises ValueError for anything but one value."""
    try:
        parser = Parser(f"{text};", 0)
        value = parser.value()
        if parser.start != len(text):
            parser.fail("nothing more")
    except (MalformedError, LimitError) as error:
        raise ValueError(f"{quote(text)} is not a value: {error}") from error
    return value
