"""A rule for each constraint of a schema. Its Cypher is compiled when it is asked for."""

from __future__ import annotations

import hashlib
import re
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from pathlib import Path

from ... import compiler
from ...compiler.checks import Check, compile_constraint, new_session
from ...compiler.operations.scope import Session
from ...compiler.passes import rule_query
from ...compiler.survey.population import General
from ...compiler.target.cypher import NotCompilableError
from ...express import syntax
from ...express.constraints import Constraint, constraints_of
from ...express.dictionary import edition_for
from ...express.library import Library, SchemaFile
from ...express.specification import Specification
from ...log import log_caught
from ...server.launch import cache_folder
from ...store.cypher_file import CypherFile
from ..catalogue import COMPILED, Rule
from .severities import severity_of
from .twins import twin_of, usual_name

_TITLES: dict[type, str] = {
    syntax.Unique: "No two instances of {owner} have the same {text}",
    syntax.AttributeDeclaration: "An instance of {owner} has as many users as declared: {text}",
    syntax.Subtypes: "The subtypes of {entity} are combined as allowed: {text}",
    syntax.Total: "An instance of {entity} is also of a subtype: {text}",
    type(None): "The parts of a complex instance are related through their supertypes",
}
_TITLE_WIDTH = 110


@dataclass(frozen=True, kw_only=True, eq=False)
class CompiledRule(Rule):
    schema: SchemaFile
    constraint: Constraint
    same_as: str | None

    @property
    def cypher(self) -> str:
        """For any file. A check runs what is left of it for the entities that its models have."""
        try:
            return rule_query(_general_session(self.schema), self._checks())
        except NotCompilableError as error:
            log_caught()
            return f"// It cannot be compiled for every file: {error}."

    @property
    def compiles(self) -> bool:
        try:
            self._checks()
        except NotCompilableError:
            log_caught()
            return False
        return True

    def _checks(self) -> list[Check]:
        return compile_constraint(_general_session(self.schema), self.constraint).checks

    @cached_property
    def version(self) -> str:
        return _version(self.schema)


def library_of(paths: Sequence[Path]) -> Library:
    return Library(paths, cache_folder() / "express")


def distinct_rules(library: Library) -> list[Rule]:
    """Where several schemas have a rule of one id, that of the first."""
    found: dict[str, Rule] = {}
    for schema in library.schemas:
        for rule in rules_of(schema):
            found.setdefault(rule.id, rule)
    return list(found.values())


@lru_cache(32)
def rules_of(schema: SchemaFile) -> list[CompiledRule]:
    specification = schema.specification
    # The table is about ISO's schemas. In another, a name that is alike may mean something else.
    is_published = bool(edition_for(specification.name)) or "representation_item" in specification.entities
    rules: list[CompiledRule] = []
    for constraint in constraints_of(specification):
        clause, keyword = constraint.clause, constraint.keyword.upper()
        name = usual_name(specification, constraint)
        severity, reason = severity_of(name) if is_published else ("error", "")
        is_written = constraint.keyword != "complex"
        path = schema.origin(constraint.owner)
        rules.append(
            CompiledRule(
                id=f"{COMPILED}.{constraint.name}",
                severity=severity,
                title=_title(constraint, specification.name),
                source=f"{keyword} {constraint.owner}, {path.name} line {clause.line}"
                if is_written
                else "ISO 10303-11",
                meaning=reason,
                remedy="",
                needs=frozenset([constraint.entity] if constraint.entity else []),
                reads_geometry=False,
                group=COMPILED,
                file=CypherFile(path, {}, "", ((path, clause.line),)),
                express=_text(specification, constraint),
                schema=schema,
                constraint=constraint,
                same_as=twin_of(name),
            )
        )
    return rules


def stamp_of(schema: SchemaFile) -> str:
    return schema.digest[:8]


def _text(schema: Specification, constraint: Constraint) -> str:
    """With the statements of a global rule, whose clause may be no more than the name of a variable."""
    statements = constraint.keyword == "rule" and schema.declarations.rules[constraint.owner].text
    return f"{statements}\nWHERE\n{constraint.clause.text}" if statements else constraint.clause.text


def _title(constraint: Constraint, schema: str) -> str:
    text = re.sub(r"^\w+ ?: ?(?!=)|;$", "", " ".join(constraint.clause.text.split()))
    text = text.replace("' + '", "")
    text = re.sub(rf"(?i)(?<='){schema}\.|(?<=\() | (?=\))", "", text)
    text = (
        text
        if len(text) <= _TITLE_WIDTH
        else textwrap.shorten(text[: 2 * _TITLE_WIDTH], _TITLE_WIDTH, placeholder=" ...")
    )
    template = _TITLES.get(type(constraint.demand), "{text}")
    return template.format(owner=constraint.owner, entity=constraint.entity, text=text)


@lru_cache(32)
def _general_session(schema: SchemaFile) -> Session:
    return new_session(General(schema.specification), stamp_of(schema))


@lru_cache(32)
def _version(schema: SchemaFile) -> str:
    return hashlib.sha256(schema.digest.encode() + _compiler_text()).hexdigest()[:8]


@cache
def _compiler_text() -> bytes:
    """A stored result counts only while the compiler that gave it is unchanged."""
    folder = Path(compiler.__file__).parent
    folders = (folder, folder.with_name("express"), Path(__file__).parent)
    return b"".join(path.read_bytes() for each in folders for path in sorted(each.rglob("*.py")))
