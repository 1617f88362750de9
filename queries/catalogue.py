"""Queries as a user names them: shipped, in a file, or as Cypher."""

from __future__ import annotations

import contextlib
import difflib
import json
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ..errors import UsageError
from ..store.cypher_file import CypherFile, read_cypher_file
from ..text_files import decode

_FOLDER = Path(__file__).parent
_KEYS = ("title", "meaning", "param")
_DECLARATION = re.compile(r"(\w+) \((\w+)(, optional|, default ([^)]*))?\)\s*(.*)")
_HAS_HEADER = re.compile(r"^\s*//\s?(param|include):", re.MULTILINE)
# The shipped queries call a model `model` or `file`.
_MODEL_NAME = re.compile(r"(?<![.\w])(model|file)\.name\b")


def instance_id(value: int | str) -> int:
    """From `57` or `#57`."""
    if not (match := re.fullmatch(r"#?([0-9]{1,19})", str(value).strip())) or int(match[1]) >= 2**63:
        raise UsageError(f"{value!r} is not an instance, such as '#57'")
    return int(match[1])


_TYPES: dict[str, Callable[[Any], Any]] = {
    "text": str,
    "integer": int,
    "number": float,
    "instance": instance_id,
}


@dataclass(frozen=True, slots=True)
class Parameter:
    name: str
    type: str
    required: bool
    default: Any
    meaning: str

    def convert(self, value: Any) -> Any:
        try:
            return _TYPES[self.type](value)
        except (TypeError, ValueError):
            raise UsageError(f"the parameter {self.name} takes a value of type {self.type}, not {value!r}") from None


@dataclass(frozen=True, slots=True)
class Query:
    """`parameters` is None for plain Cypher, which declares none and takes any."""

    cypher: str
    name: str = ""
    title: str = ""
    meaning: str = ""
    parameters: tuple[Parameter, ...] | None = None
    file: CypherFile | None = None

    @property
    def shipped(self) -> bool:
        return self.file is not None and self.file.path.parent == _FOLDER

    @property
    def crosses_files(self) -> bool:
        """Whether it follows the links between files itself. Given all of them, it would report each twice."""
        return bool(re.search(r"\b(REFERS_TO|RESOLVES_TO|PLACES|HOLDS)\b", self.cypher))

    def with_longer_names(self) -> Query:
        """Takes the names of models from `$longer_names`, by their paths, where it has them."""
        return replace(self, cypher=_MODEL_NAME.sub(r"coalesce($longer_names[\1.path], \1.name)", self.cypher))

    def bind(self, given: Mapping[str, Any]) -> dict[str, Any]:
        if self.parameters is None:
            return dict(given)
        names = [parameter.name for parameter in self.parameters]
        if unknown := sorted(given.keys() - names):
            raise UsageError(f"{self.name} has no parameter {unknown[0]!r}; it takes {', '.join(['model', *names])}")
        bound: dict[str, Any] = {}
        for parameter in self.parameters:
            value = given.get(parameter.name)
            if value is None and parameter.required:
                raise UsageError(f"{self.name} needs the parameter {parameter.name}: {parameter.meaning}")
            bound[parameter.name] = parameter.default if value is None else parameter.convert(value)
        return bound

    def from_text(self, assignment: str) -> tuple[str, Any]:
        """Reads `name=value`. Where no type is declared, a value is JSON if it can be, and else text."""
        name, equals, text = assignment.partition("=")
        if not name or not equals:
            raise UsageError(f"{assignment!r} is not a parameter: write NAME=VALUE")
        if self.parameters is None:
            with contextlib.suppress(ValueError):
                return name, json.loads(text, parse_int=_small_integer)
        return name, text


def shipped_queries() -> list[Query]:
    return [_declared(path, path.stem) for path in sorted(_FOLDER.glob("*.cypher"))]


def find_query(wanted: str | Path) -> Query:
    """No Cypher is a single word or ends in `.cypher`, so the three kinds cannot be confused."""
    text = str(wanted).strip()
    if not text:
        raise UsageError("the query is empty")
    if isinstance(wanted, Path) or (text.lower().endswith(".cypher") and not re.search(r"[\n(]", text)):
        return _from_file(Path(wanted))
    if not re.fullmatch(r"[\w-]+", text):
        return Query(str(wanted))
    paths = {path.stem: path for path in _FOLDER.glob("*.cypher")}
    name = text.lower().replace("_", "-")
    name = {"bom": "bill-of-materials"}.get(name, name)
    if name in paths:
        return _declared(paths[name], name)
    close = difflib.get_close_matches(name, paths, 1)
    hint = f"Did you mean {close[0]!r}?" if close else "`stepgraph queries` lists them."
    raise UsageError(f"no shipped query is called {text!r}. {hint}")


def _from_file(path: Path) -> Query:
    try:
        text = decode(path.read_bytes(), path)
    except OSError as error:
        raise UsageError(f"{path}: {error.strerror}") from error
    return _declared(path, str(path)) if _HAS_HEADER.search(text) else Query(text, str(path))


def _declared(path: Path, name: str) -> Query:
    file = read_cypher_file(path, _KEYS, [path.parent, _FOLDER])
    parameters: list[Parameter] = []
    for declaration, line in file.fields.get("param", []):
        if not (match := _DECLARATION.fullmatch(declaration)) or match[2] not in _TYPES:
            raise UsageError(
                f"{path}:{line}: write `NAME (TYPE) meaning`, with `, optional` or `, default VALUE` after "
                f"the type if need be. The types are {', '.join(_TYPES)}."
            )
        untyped = Parameter(match[1], match[2], not match[3], None, match[5])
        default = None if match[4] is None else untyped.convert(match[4])
        parameters.append(Parameter(match[1], match[2], not match[3], default, match[5]))
    return Query(file.cypher, name, file.value("title"), file.value("meaning"), tuple(parameters), file)


def _small_integer(text: str) -> int:
    if not -(2**63) <= (number := int(text)) < 2**63:
        raise ValueError(text)
    return number
