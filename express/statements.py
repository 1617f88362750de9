"""Parses the expressions, types and statements of EXPRESS."""

from __future__ import annotations

from collections.abc import Mapping
from functools import reduce

from . import syntax
from .syntax import Block, Declared, Expression, Operation, Statement
from .tokens import Tokens

# The binary operators, by how tightly they bind. `andor` is for supertype expressions.
_LEVELS = ("= <> < > <= >= :=: :<>: in like andor", "+ - or xor", "* / div mod and ||", "**")
_PRECEDENCE = {operator: level for level, operators in enumerate(_LEVELS, 1) for operator in operators.split()}
_AGGREGATIONS = {"set", "bag", "list", "array", "aggregate"}
_BLOCKS = ("if", "case", "repeat", "alias", "function", "procedure", "rule", "entity", "type", "local", "schema")
_RESERVED = {*_PRECEDENCE, "then", "else", "of", "to", "by", "if", "where", "return", *(f"end_{b}" for b in _BLOCKS)}


class StatementParser(Tokens):
    # The functions that are declared inside the present algorithm, each with the name that it has in the schema.
    inner_functions: Mapping[str, str] = {}

    def expression(self, level: int = 1) -> Expression:
        left = self._factor()
        while (precedence := _PRECEDENCE.get(self.token, 0)) >= level:
            left = Operation(self.take(), left, self.expression(precedence + 1))
        return left

    def declared_type(self) -> Declared:
        name = self.name()
        if name in ("generic", "generic_entity", "aggregate") and self.accept(":"):
            self.name()
        if name not in _AGGREGATIONS:
            if self.token == "(":
                self.bracketed(self.expression)
                self.accept("fixed")
            return name
        low = high = None
        if self.accept("["):
            low = self.expression()
            self.expect(":")
            high = self.expression()
            self.expect("]")
        self.expect("of")
        sparse, unique = self.accept("optional"), self.accept("unique")
        return syntax.Aggregation(name, low, high, self.declared_type(), unique, sparse)

    def block(self, *ends: str) -> Block:
        statements: list[Statement] = []
        while self.token not in ends:
            statements += self._statement()
        return tuple(statements)

    def _factor(self) -> Expression:
        token = self.token
        if token in ("not", "-", "+"):
            return syntax.Unary(self.take(), self._factor())
        if self.accept("["):
            members = () if self.token == "]" else self.listed(self._member)
            self.expect("]")
            return syntax.Initializer(members)
        if self.accept("{"):
            interval = syntax.Interval(
                self.expression(2), self._less(), self.expression(2), self._less(), self.expression(2)
            )
            self.expect("}")
            return interval
        if "0" <= token[:1] <= "9":
            return syntax.Number(self.take())
        if token[1:] and token[0] in "'\"%":
            return self._literal()
        return self._qualified(self._primary())

    def _literal(self) -> Expression:
        if self.token[0] == "%":
            return syntax.Bits(self.take()[1:])
        if self.token[0] == "'":
            return syntax.String(self.take()[1:-1].replace("''", "'"))
        try:
            value = bytes.fromhex(self.token[1:-1]).decode("utf-32-be")
        except ValueError:
            raise self.error("eight hexadecimal digits for each character") from None
        self.take()
        return syntax.String(value)

    def _primary(self) -> Expression:
        if self.accept("("):
            inner = self.expression()
            self.expect(")")
            return inner
        if self.accept("query"):
            self.expect("(")
            variable = self.name()
            self.expect("<*")
            source = self.expression(2)
            self.expect("|")
            query = syntax.Query(variable, source, self.expression())
            self.expect(")")
            return query
        if self.accept("?"):
            return syntax.Name("?")
        if self.token in _RESERVED or not self.token[:1].isalpha():
            raise self.error("an expression")
        name = self.name()
        if not self.accept("("):
            return syntax.Name(name)
        arguments = () if self.token == ")" else self.listed(self.expression)
        self.expect(")")
        return syntax.Call(self.inner_functions.get(name, name), arguments)

    def _qualified(self, base: Expression) -> Expression:
        while True:
            if self.accept("."):
                base = syntax.Dot(base, self.name())
            elif self.accept("\\"):
                base = syntax.Group(base, self.name())
            elif self.accept("["):
                base = syntax.Index(base, *self._member())
                self.expect("]")
            else:
                return base

    def _member(self) -> tuple[Expression, Expression | None]:
        return self.expression(), self.expression() if self.accept(":") else None

    def _less(self) -> str:
        if self.token not in ("<", "<="):
            raise self.error("'<' or '<='")
        return self.take()

    def _statement(self) -> Block:
        statements: Block
        if self.token == ";":
            statements = ()
        elif self.accept("begin"):
            statements = self._block_through("end")
        elif self.accept("if"):
            condition = self.expression()
            self.expect("then")
            then = self.block("else", "end_if")
            self.accept("else")
            statements = (syntax.If(condition, then, self._block_through("end_if")),)
        elif self.accept("case"):
            statements = self._case()
        elif self.accept("repeat"):
            statements = (self._repeat(),)
        elif self.accept("alias"):
            name = self.name()
            self.expect("for")
            target = self.expression()
            self.expect(";")
            statements = (syntax.Alias(name, target, self._block_through("end_alias")),)
        elif self.token in ("return", "escape", "skip"):
            statements = (syntax.Jump(self.take(), None if self.sees(";") else self.expression()),)
        else:
            statements = (self._assignment_or_call(),)
        self.expect(";")
        return statements

    def _block_through(self, end: str) -> Block:
        block = self.block(end)
        self.take()
        return block

    def _assignment_or_call(self) -> Statement:
        if self.token in _RESERVED or not self.token[:1].isalpha():
            raise self.error("a statement")
        target = self._qualified(self._primary())
        if isinstance(target, syntax.Call):
            return target
        if isinstance(target, syntax.Name) and self.token == ";":
            return syntax.Call(target.name, ())
        self.expect(":=")
        return syntax.Assignment(target, self.expression())

    def _case(self) -> Block:
        selector = self.expression()
        self.expect("of")
        actions: list[tuple[Expression, Block]] = []
        while self.token not in ("otherwise", "end_case"):
            tests: list[Expression] = [Operation("=", selector, label) for label in self.listed(self.expression)]
            self.expect(":")
            actions.append((reduce(lambda one, other: Operation("or", one, other), tests), self._statement()))
        chain: Block = ()
        if self.accept("otherwise"):
            self.expect(":")
            chain = self._statement()
        self.expect("end_case")
        for condition, action in reversed(actions):
            chain = (syntax.If(condition, action, chain),)
        return chain

    def _repeat(self) -> Statement:
        variable, bounds = None, ()
        if self.token not in ("while", "until", ";"):
            variable = self.name()
            self.expect(":=")
            first = self.expression()
            self.expect("to")
            bounds = (first, self.expression(), self.expression() if self.accept("by") else syntax.Number("1"))
        while_ = self.expression() if self.accept("while") else None
        until = self.expression() if self.accept("until") else None
        self.expect(";")
        return syntax.Repeat(variable, bounds, while_, until, self._block_through("end_repeat"))
