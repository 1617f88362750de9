"""Parses the declarations of an EXPRESS (ISO 10303-11) file."""

from __future__ import annotations

import textwrap
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from ..errors import UsageError
from . import syntax
from .schema import Schema, facts_of
from .statements import StatementParser
from .syntax import Algorithm, AttributeDeclaration, Clause, Declarations, Subtypes, Total, Unique, Variable, Where
from .tokens import read_text

T = TypeVar("T")

_SECTIONS = ("derive", "inverse", "unique", "where", "end_entity")
_ALGORITHMS = ("function", "procedure", "rule")


def parse_schema(path: Path) -> Schema:
    """The entities and types of every schema in the file, under the name of the first."""
    return facts_of(parse(path, read_text(path), with_rules=False))


def parse(path: Path, text: str, *, with_rules: bool = True) -> Declarations:
    """Without rules, algorithms and WHERE clauses are skipped, which is quicker and forgives their mistakes."""
    parser = _Parser(path, text, with_rules)
    try:
        return parser.file()
    except RecursionError:
        raise parser.mistake(parser.offset, "this is nested too deeply") from None


class _Parser(StatementParser):
    def __init__(self, path: Path, text: str, with_rules: bool) -> None:
        super().__init__(path, text)
        self._with_rules = with_rules
        self._found = Declarations()
        self._declared: set[str] = set()
        self._algorithm = ""

    def file(self) -> Declarations:
        # Some published schemas come with a cover note.
        while self.token and self.token != "schema":
            self.take()
        if not self.token:
            raise UsageError(f"{self._path}: holds no SCHEMA declaration")
        while self.accept("schema"):
            self._found.schemas.append(self.name())
            self._declared.clear()
            self.skip_to(";")
            self.take()
            while not self.accept("end_schema") and (self.token or self._with_rules):
                if not self._declaration():
                    if self._with_rules:
                        raise self.error("a declaration or END_SCHEMA")
                    self.take()
            while self.token and self.token != "schema":
                if self.take() in ("entity", "type", *_ALGORITHMS) and self._with_rules:
                    raise self.mistake(self.offset, "this declaration stands outside a SCHEMA")
        return self._found

    def _declaration(self) -> bool:
        found, keyword = self._found, self.token
        if keyword in _ALGORITHMS and not self._with_rules:
            self.skip_to(f"end_{keyword}")
        elif keyword in ("use", "reference"):
            self.expect(keyword, "from")
            found.interfaces.append(self.name())
            self.skip_to(";")
            self.take()
            return True
        elif self.accept("constant"):
            found.constants |= {constant.name: constant for constant in self._variables("end_constant")}
        elif self.accept("entity"):
            self._declare(found.entities, self._entity)
        elif self.accept("type"):
            self._declare(found.types, self._type)
        elif self.accept("subtype_constraint"):
            self._declare(found.subtype_constraints, self._subtype_constraint)
        elif self.accept("function"):
            self._declare(found.functions, self._function)
        elif self.accept("procedure"):
            # A rule that calls one is not compiled.
            self._declare({}, self._function)
        elif self.accept("rule"):
            self._declare(found.rules, self._rule)
        else:
            return False
        self.expect(f"end_{keyword}", ";")
        return True

    def _declare(self, table: dict[str, T], declaration: Callable[[str], T]) -> None:
        start, name = self.offset, self.name()
        if self._algorithm and table is self._found.functions:
            self.inner_functions = {**self.inner_functions, name: (name := f"{self._algorithm}__{name}")}
        if name in self._declared and self._with_rules:
            raise self.mistake(start, f"{name} is declared twice")
        self._declared.add(name)
        outside = self._algorithm, self.inner_functions
        self._algorithm = name
        table[name] = declaration(name)
        self._algorithm, self.inner_functions = outside

    def _clause(self, label: str, start: int) -> Clause:
        return Clause(label, self.line(start), textwrap.dedent(self.since(start).expandtabs(4)))

    def _entity(self, name: str) -> syntax.EntityDeclaration:
        constraints: list[Where | Unique | Subtypes | Total] = []
        supertypes: tuple[str, ...] = ()
        while not self.accept(";"):
            start = self.offset
            if self.accept("abstract"):
                constraints.append(Total(self._clause("abstract", start), ()))
            elif self.accept("subtype"):
                self.expect("of")
                supertypes = self.bracketed(self.name)
            elif not self.accept("supertype"):
                raise self.error("';'")
            elif self.accept("of"):
                expression = self.expression()
                constraints.append(Subtypes(self._clause("supertype", start), expression))
        attributes: list[AttributeDeclaration] = []
        for section in ("explicit", "derive", "inverse"):
            if section == "explicit" or self.accept(section):
                while self.token not in _SECTIONS:
                    attributes += self._attributes(section)
        if self.accept("unique"):
            keys = self._labelled("ur", _SECTIONS, lambda: self.listed(self.expression))
            constraints += [Unique(*key) for key in keys]
        constraints += self._where("end_entity")
        return syntax.EntityDeclaration(name, supertypes, tuple(attributes), tuple(constraints))

    def _attributes(self, section: str) -> list[AttributeDeclaration]:
        start = self.offset
        names = self.listed(self._attribute_name)
        self.expect(":")
        optional, declared = self.accept("optional"), self.declared_type()
        value = role = clause = None
        if section == "derive":
            self.expect(":=")
            value = self.expression() if self._with_rules else self.skip_to(";")
        elif section == "inverse":
            self.expect("for")
            entity = declared if isinstance(declared, str) else str(declared.member)
            role = (entity, self.listed(self.name, ".")[-1])
            clause = self._clause(names[0][0], start)
        self.expect(";")
        return [
            AttributeDeclaration(name, declared, section, optional, owner, renamed, value, role, clause)
            for name, owner, renamed in names
        ]

    def _attribute_name(self) -> tuple[str, str | None, str | None]:
        if not self.accept("self"):
            return self.name(), None, None
        self.expect("\\")
        owner = self.name()
        self.expect(".")
        return self.name(), owner, self.name() if self.accept("renamed") else None

    def _labelled(self, prefix: str, ends: tuple[str, ...], body: Callable[[], T]) -> list[tuple[Clause, T]]:
        """A clause without a label is named by its place, such as `wr2`."""
        found: dict[str, tuple[Clause, T]] = {}
        while self.token not in ends:
            start, label = self.offset, f"{prefix}{len(found) + 1}"
            if self.following[0] == ":":
                label = self.name()
                self.take()
            if label in found:
                raise self.mistake(start, f"the label {label} is used twice")
            parsed = body()
            self.expect(";")
            found[label] = self._clause(label, start), parsed
        return list(found.values())

    def _where(self, end: str) -> tuple[Where, ...]:
        if not self._with_rules:
            self.skip_to(end)
        return (
            tuple(Where(*each) for each in self._labelled("wr", (end,), self.expression))
            if self.accept("where")
            else ()
        )

    def _type(self, name: str) -> syntax.TypeDeclaration:
        self.expect("=")
        self.accept("extensible")
        self.accept("generic_entity")
        members, base = (), None
        if self.token in ("select", "enumeration"):
            underlying = self.take()
            self.accept("of")
            if self.accept("based_on"):
                base = self.name()
                self.accept("with")
            if self.sees("("):
                members = self.bracketed(self.name)
        else:
            underlying = self.declared_type()
        self.expect(";")
        return syntax.TypeDeclaration(name, underlying, members, base, self._where("end_type"))

    def _subtype_constraint(self, name: str) -> syntax.SubtypeConstraint:
        self.expect("for")
        entity = self.name()
        self.expect(";")
        constraints: list[Subtypes | Total] = []
        while self.token != "end_subtype_constraint":
            start = self.offset
            if self.accept("abstract"):
                self.expect("supertype")
                constraints.append(Total(self._clause("abstract", start), ()))
            elif self.accept("total_over"):
                entities = self.bracketed(self.name)
                constraints.append(Total(self._clause("total_over", start), entities))
            else:
                expression = self.expression()
                constraints.append(Subtypes(self._clause("supertype", start), expression))
            self.expect(";")
        return syntax.SubtypeConstraint(name, entity, tuple(constraints))

    def _function(self, name: str) -> Algorithm:
        groups = self.bracketed(self._variable, ";") if self.token == "(" else ()
        result = self.declared_type() if self.accept(":") else "generic"
        self.expect(";")
        parameters = tuple(parameter for group in groups for parameter in group)
        return Algorithm(name, parameters, result, self._head(), self.block("end_function", "end_procedure"))

    def _rule(self, name: str) -> syntax.GlobalRule:
        self.expect("for")
        entities = self.bracketed(self.name)
        self.expect(";")
        start = self.offset
        algorithm = Algorithm(name, (), "generic", self._head(), self.block("where", "end_rule"))
        text = self._clause("", start).text.rstrip()
        return syntax.GlobalRule(entities, algorithm, self._where("end_rule"), text)

    def _head(self) -> tuple[Variable, ...]:
        """The constants and local variables of an algorithm. What else it declares joins the schema's declarations."""
        variables: list[Variable] = []
        while True:
            if (keyword := self.token) in ("constant", "local"):
                variables += self._variables(f"end_{self.take()}")
                self.expect(f"end_{keyword}", ";")
            elif not self._declaration():
                return tuple(variables)

    def _variables(self, end: str) -> list[Variable]:
        variables: list[Variable] = []
        while self.token != end:
            variables += self._variable()
            self.expect(";")
        return variables

    def _variable(self) -> list[Variable]:
        self.accept("var")
        names = self.listed(self.name)
        self.expect(":")
        declared = self.declared_type()
        value = self.expression() if self.accept(":=") else None
        return [Variable(name, declared, value) for name in names]
