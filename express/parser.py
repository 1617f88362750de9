"""Reads the entity and type declarations of an EXPRESS (ISO 10303-11) file. Rules and functions are skipped."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

from msgspec.structs import replace

from ..errors import UsageError
from .schema import Aggregate, Attribute, Entity, Schema

_TOKEN = re.compile(r"""\(\*|--[^\n]*|'[^']*'|"[^"]*"|[a-z][a-z0-9_]*|\d+|:=|\S""")
_REMARK_MARK = re.compile(r"\(\*|\*\)")
_NAME = re.compile(r"[a-z][a-z0-9_]*")
_AGGREGATES = {"set", "bag", "list", "array"}
_AFTER_ATTRIBUTES = {"derive", "inverse", "unique", "where", "end_entity"}
_ALGORITHMS = {"function", "procedure", "rule"}


def parse_schema(path: Path) -> Schema:
    """Returns the declarations of every schema in the file, under the name of the first."""
    try:
        text = path.read_bytes().decode("latin-1").lower()
    except OSError as error:
        raise UsageError(f"{path}: {error.strerror}") from error
    return _Parser(path, text).schema()


def _tokens(text: str) -> Iterator[tuple[str, int]]:
    at = 0
    while match := _TOKEN.search(text, at):
        token, at = match[0], match.end()
        if token == "(*":
            depth = 1
            while depth and (mark := _REMARK_MARK.search(text, at)):
                depth += 1 if mark[0] == "(*" else -1
                at = mark.end()
        elif not token.startswith("--"):
            yield token, match.start()


class _Parser:
    def __init__(self, path: Path, text: str) -> None:
        self._path, self._text = path, text
        self._tokens = _tokens(text)
        self._token, self._offset = next(self._tokens, ("", 0))
        self._schema = Schema("")
        self._extensions: list[tuple[str, str]] = []

    def schema(self) -> Schema:
        schema = self._schema
        abstract: list[str] = []
        while self._token:
            keyword = self._take()
            if keyword == "schema" and not schema.name:
                schema.name = self._name()
            elif keyword == "entity":
                self._entity()
            elif keyword == "type":
                self._type_declaration()
            elif keyword == "subtype_constraint":
                header = self._through(";")
                if "abstract" in self._through("end_subtype_constraint"):
                    abstract.append(header[-1])
            elif keyword in _ALGORITHMS:
                self._through(f"end_{keyword}")
        if not schema.name:
            raise UsageError(f"{self._path}: holds no SCHEMA declaration")
        for name in abstract:
            if name in schema.entities:
                schema.entities[name] = replace(schema.entities[name], abstract=True)
        for table in (schema.selects, schema.enumerations):
            for name, base in self._extensions:
                if name in table and base in table:
                    table[name] = table[base] = sorted({*table[name], *table[base]})
        return schema

    def _entity(self) -> None:
        name = self._name()
        abstract = False
        supertypes: list[str] = []
        while (word := self._take()) != ";":
            abstract |= word == "abstract"
            if word == "subtype":
                self._expect("of")
                supertypes = self._names()
        attributes: list[Attribute] = []
        while self._token not in _AFTER_ATTRIBUTES:
            attributes += self._attributes(derived=False)
        if self._accept("derive"):
            while self._token not in _AFTER_ATTRIBUTES:
                # A derived attribute is written only where it takes the place of an inherited one.
                attributes += [a for a in self._attributes(derived=True) if a.redeclares]
        self._through("end_entity")
        self._schema.entities[name] = Entity(tuple(supertypes), tuple(attributes), abstract)

    def _attributes(self, *, derived: bool) -> list[Attribute]:
        names = [self._attribute_name()]
        while self._accept(","):
            names.append(self._attribute_name())
        self._expect(":")
        optional = self._accept("optional")
        domain = self._type()
        if derived:
            self._through(";")
        else:
            self._expect(";")
        return [Attribute(name, domain, optional, derived, owner) for name, owner in names]

    def _attribute_name(self) -> tuple[str, str | None]:
        if not self._accept("self"):
            return self._name(), None
        self._expect("\\")
        owner = self._name()
        self._expect(".")
        name = self._name()
        if self._accept("renamed"):
            self._name()
        return name, owner

    def _type_declaration(self) -> None:
        name = self._name()
        self._expect("=")
        self._accept("extensible")
        self._accept("generic_entity")
        if self._token in ("select", "enumeration"):
            table = self._schema.selects if self._take() == "select" else self._schema.enumerations
            self._accept("of")
            if self._accept("based_on"):
                self._extensions.append((name, self._name()))
                self._accept("with")
            table[name] = self._names() if self._sees("(") else []
        else:
            self._schema.defined_types[name] = self._type()
        self._through("end_type")

    def _type(self) -> str | Aggregate:
        name = self._name()
        if name not in _AGGREGATES:
            if self._accept("("):
                self._through(")")
                self._accept("fixed")
            return name
        fewest, most = self._bounds() if self._accept("[") else (None, None)
        if name == "array":
            fewest = most = None if fewest is None or most is None else most - fewest + 1
        self._expect("of")
        sparse = self._accept("optional")
        unique = self._accept("unique") or name == "set"
        return Aggregate(self._type(), fewest or 0, most, unique, sparse)

    def _bounds(self) -> tuple[int | None, int | None]:
        text, depth = "", 1
        while depth := depth + (self._token == "[") - (self._token == "]"):
            text += self._take()
        self._take()
        lower, _, upper = text.partition(":")
        return (int(lower) if lower.isdigit() else None, int(upper) if upper.isdigit() else None)

    def _names(self) -> list[str]:
        self._expect("(")
        names = [self._name()]
        while self._accept(","):
            names.append(self._name())
        self._expect(")")
        return names

    def _name(self) -> str:
        if not _NAME.fullmatch(self._token):
            raise self._error("a name")
        return self._take()

    def _through(self, end: str) -> list[str]:
        skipped: list[str] = []
        while (token := self._take()) != end:
            skipped.append(token)
        return skipped

    def _sees(self, token: str) -> bool:
        return self._token == token

    def _accept(self, token: str) -> bool:
        return self._sees(token) and bool(self._take())

    def _expect(self, token: str) -> None:
        if not self._accept(token):
            raise self._error(f"'{token}'")

    def _take(self) -> str:
        token = self._token
        if not token:
            raise self._error("the rest of the declaration")
        self._token, self._offset = next(self._tokens, ("", self._offset))
        return token

    def _error(self, wanted: str) -> UsageError:
        line = self._text.count("\n", 0, self._offset) + 1
        found = repr(self._token) if self._token else "the end of the file"
        return UsageError(f"{self._path}:{line}: expected {wanted}, found {found}")
