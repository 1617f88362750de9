"""Reads the schemas that the user gives, and picks the one for a file."""

from __future__ import annotations

import contextlib
import hashlib
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path

import msgspec

from ..atomic import replacing
from ..errors import UsageError
from ..log import carrying_on
from . import syntax
from .dictionary import BUILT_IN, built_in, edition_for
from .parser import parse
from .schema import Aggregate
from .specification import Specification
from .syntax import Declarations
from .tokens import read_text

# The modules whose text decides what a cached tree holds.
_PARSER = ("parser.py", "statements.py", "syntax.py", "tokens.py")
_WORTH_CACHING = 50_000
_SCHEMA_NAME = re.compile(r"(?im)^\s*schema\s+(\w+)")
# How FILE_SCHEMA declares exactly this edition. The others have a name of their own.
_DECLARED_AS = {
    "ap214e3": r"^automotive_design\W.*\b214\s+3\b",
    "ap242e1": r"\b442\s+1\b",
    "ap242e2": r"\b442\s+[23]\b",
    "ap242e4": r"\b442\s+7\b",
}


@dataclass(frozen=True, eq=False)
class SchemaFile:
    path: Path
    specification: Specification
    # Of its text, and of the files that it takes declarations from.
    digest: str
    # The built-in dictionary that has the same entities, such as `ap242e2`.
    edition: str | None
    # The file that holds each declaration.
    origins: Mapping[str, Path]

    def origin(self, name: str) -> Path:
        return self.origins.get(name, self.path)

    def is_declared_by(self, identifier: str) -> bool:
        """Whether an entry of FILE_SCHEMA names this very schema, as far as that can be told."""
        text = identifier.strip().lower()
        if _name_in(text) not in self.specification.declarations.schemas:
            return False
        if self.edition:
            return bool(re.search(_DECLARED_AS.get(self.edition, ""), text))
        return edition_for(text) not in _DECLARED_AS


class Library:
    def __init__(self, paths: Sequence[Path], cache_folder: Path) -> None:
        files = dict.fromkeys(file.resolve() for path in paths for file in _files(path))
        self.schemas = [_read(file, cache_folder) for file in files]
        # In the order in which the dictionaries are tried.
        self.schemas.sort(key=lambda each: BUILT_IN.index(each.edition) if each.edition else len(BUILT_IN))
        self._is_forced = len(files) == 1 and not any(map(Path.is_dir, paths))

    def pick(self, identifiers: Sequence[str], entities: Collection[str]) -> SchemaFile | None:
        """For a file with this FILE_SCHEMA. Of several that it names, the one that knows most of its entities."""
        named = [schema for each in identifiers if (schema := self._named(each))] or self.schemas * self._is_forced
        return max(named, key=lambda s: sum(name in s.specification.entities for name in entities), default=None)

    def _named(self, identifier: str) -> SchemaFile | None:
        text = identifier.strip().lower()
        # Files of the drafts of AP242 have a date in place of the version.
        wanted = "ap242e1" if re.search(r"\b442\s+201[0-3]\d{4}\b", text) else edition_for(text)

        def fit(schema: SchemaFile) -> tuple[bool, bool, bool]:
            same_protocol = _same_protocol(schema.edition, wanted)
            is_named = _name_in(text) in schema.specification.declarations.schemas
            return same_protocol and schema.edition == wanted, is_named, same_protocol

        best = max(self.schemas, key=fit)
        return best if any(fit(best)) else None


def unknown_to_the_loader(paths: Sequence[Path]) -> list[Path]:
    """The files, among those that are named one by one, whose schema is none of the built-in protocols."""
    names = {path: _SCHEMA_NAME.search(read_text(path)) for path in paths if path.is_file()}
    return [path for path, name in names.items() if not (name and edition_for(name[1].lower()))]


def _same_protocol(edition: str | None, other: str | None) -> bool:
    return bool(edition and other and edition.partition("e")[0] == other.partition("e")[0])


def _name_in(identifier: str) -> str:
    return re.split(r"[\s{.]", identifier)[0]


def _files(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    if not (files := _in_folder(path)):
        raise UsageError(f"{path}: holds no EXPRESS schema (.exp)")
    return files


def _in_folder(folder: Path) -> list[Path]:
    return sorted(file for file in folder.iterdir() if file.suffix.lower() == ".exp" and file.is_file())


def _read(path: Path, cache_folder: Path) -> SchemaFile:
    texts = {path: read_text(path)}
    wanted = _parsed(path, texts[path], cache_folder)
    missing = set(wanted.interfaces) - set(wanted.schemas)
    # USE FROM and REFERENCE FROM are sought in the files beside it.
    beside = {file: read_text(file) for file in _in_folder(path.parent) if file != path} if missing else {}
    while found := [file for file, text in beside.items() if missing & set(_names(text))]:
        for file in found:
            texts[file] = beside.pop(file)
            missing.update(_parsed(file, texts[file], cache_folder).interfaces)
    return _joined(tuple(texts.items()), cache_folder)


@lru_cache(32)
def _names(text: str) -> list[str]:
    return [name.lower() for name in _SCHEMA_NAME.findall(text)]


@lru_cache(32)
def _joined(texts: tuple[tuple[Path, str], ...], cache_folder: Path) -> SchemaFile:
    whole, origins = Declarations(), dict[str, Path]()
    for path, text in texts:
        part = _parsed(path, text, cache_folder)
        origins = dict.fromkeys([*part.entities, *part.types, *part.rules, *part.subtype_constraints], path) | origins
        for field in whole.__struct_fields__:
            own, more = getattr(whole, field), getattr(part, field)
            setattr(whole, field, own + more if isinstance(own, list) else more | own)
    same = (name for name in BUILT_IN if _same_protocol(name, edition_for(whole.schemas[0])))
    edition = next((name for name in same if built_in(name).entities.keys() == whole.entities.keys()), None)
    if set(whole.interfaces) - set(whole.schemas):
        _add_built_in(whole)
    digest = hashlib.sha256("".join(text for _, text in texts).encode(errors="replace")).hexdigest()
    return SchemaFile(texts[0][0], Specification(whole), digest, edition, origins)


def _add_built_in(whole: Declarations) -> None:
    """What a schema takes from one that is not at hand has its attributes from a dictionary, and no rules."""

    def declared(type_: str | Aggregate) -> syntax.Declared:
        if isinstance(type_, str):
            return type_
        return syntax.Aggregation("list", None, None, declared(type_.member), type_.unique, type_.sparse)

    facts = built_in(BUILT_IN[0])
    for name, entity in facts.entities.items():
        attributes = tuple(
            syntax.AttributeDeclaration(
                a.name, declared(a.type), "derive" if a.derived else "explicit", a.optional, a.redeclares
            )
            for a in entity.attributes
        )
        whole.entities.setdefault(name, syntax.EntityDeclaration(name, entity.supertypes, attributes))
    types = [syntax.TypeDeclaration(name, declared(type_)) for name, type_ in facts.defined_types.items()]
    for kind, table in (("select", facts.selects), ("enumeration", facts.enumerations)):
        types += [syntax.TypeDeclaration(name, kind, tuple(members)) for name, members in table.items()]
    whole.types = {each.name: each for each in types if each.name not in whole.entities} | whole.types


@lru_cache(32)
def _parsed(path: Path, text: str, cache_folder: Path) -> Declarations:
    """A protocol takes seconds to parse, so its tree is kept in the cache, if that can be written."""
    file = cache_folder / f"{hashlib.sha256(_parser_text() + text.encode(errors='replace')).hexdigest()[:32]}.msgpack"
    with carrying_on(OSError, msgspec.DecodeError, RecursionError), contextlib.suppress(FileNotFoundError):
        return msgspec.msgpack.decode(file.read_bytes(), type=Declarations)
    declarations = parse(path, text)
    with carrying_on(OSError, RecursionError):
        if len(text) > _WORTH_CACHING:
            cache_folder.mkdir(parents=True, exist_ok=True)
            with replacing(file) as stream:
                stream.write(msgspec.msgpack.encode(declarations))
    return declarations


@cache
def _parser_text() -> bytes:
    return b"".join((Path(__file__).parent / name).read_bytes() for name in _PARSER)
