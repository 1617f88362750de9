"""Follows a file's sections, one statement at a time."""

import re
from collections.abc import Callable
from functools import partial

from ..log import log_caught
from . import header, limits
from .careful import LimitError, MalformedError, Parser
from .deviations import DeviationLog, UnreadableError, unreadable
from .recovery import statement_end
from .source import Source
from .tokens import INSTANCE_START
from .values import Batch, Deviation, Envelope, Value

_UPPER_APOSTROPHE = "\\S\\'"
_HOLDS_AN_INSTANCE = re.compile(rf"^[#0-9]|{INSTANCE_START}")
_REREAD_ALLOWANCE = 1_000_000

# What a statement does. It is put off until the statement is known to be whole and sound.
Effect = Callable[[], None]


class Statements:
    """Reads instances into `batch`, and all else into the envelope and the log."""

    def __init__(self, source: Source, envelope: Envelope, log: DeviationLog) -> None:
        self.batch = Batch([], [], [], [])
        self.section: str | None = None
        self.ended = False
        self._source = source
        self._envelope = envelope
        self._log = log
        self._header_entities: set[str] = set()
        self._past_header = False
        # The id and line of each instance whose edition 1 scope is open.
        self._scopes: list[tuple[int, int]] = []
        self._reread = 0
        self._line = 1
        self._id: int | None = None

    def read_one(self) -> None:
        try:
            while not self._read():
                self._source.extend()
        except LimitError as error:
            raise UnreadableError(Deviation("limit", str(error), self._line, self._id)) from None

    def _read(self) -> bool:
        """False if that takes more text."""
        source = self._source
        self._line, self._id = source.line(source.position), None
        parser = Parser(source.text, source.position)
        start = parser.start
        self._line = source.line(start)
        if not parser.token and not source.exhausted:
            source.position = parser.end
            return False
        try:
            effect = self._statement(parser)
        except MalformedError as error:
            log_caught()
            return self._recover(parser, start, error)
        self._commit(parser, effect)
        source.position = parser.end
        return True

    def _commit(self, parser: Parser, effect: Effect) -> None:
        effect()
        if parser.lower_case:
            self._log.note_lower_case(parser.lower_case, self._line)
        for kind, message in parser.notes:
            self._log.add(kind, message, self._line, self._id)

    def _recover(self, parser: Parser, start: int, error: MalformedError) -> bool:
        source = self._source
        text = source.text
        end = statement_end(text, start)
        unended = parser.kind == "unended"
        reached = len(text) if unended else parser.end
        runaway = parser.token == "'" and reached - parser.start > limits.STRING
        if runaway and end - parser.start > limits.STRING:
            raise LimitError(f"A string is longer than {limits.STRING:,} characters")
        if not source.exhausted and (end == len(text) or (unended and not runaway)):
            return False
        if parser.token == "/*" and parser.start <= end:
            message = "The file ends inside a comment that opens here"
            raise unreadable("truncated", message, source.line(parser.start))
        if end == len(text):
            message = "The file is cut off: it ends before `END-ISO-10303-21;`"
            raise unreadable("truncated", message, source.line(len(text.rstrip(" \0")) - 1))

        self._reread += max(0, reached - end)
        if self._reread > 8 * (source.offset + len(text)) + _REREAD_ALLOWANCE:
            raise LimitError("Too many strings and comments are left open to tell the statements apart")
        statement = text[start:end]
        if _UPPER_APOSTROPHE not in statement or not self._read_with_plain_strings(statement):
            self._report(statement, error)
        source.position = end
        return True

    def _read_with_plain_strings(self, statement: str) -> bool:
        r"""Some writers end a path with `\S\`, or double the apostrophe that follows it."""
        parser = Parser(statement, 0, plain_strings=True)
        try:
            effect = self._statement(parser)
        except MalformedError:
            log_caught()
            return False
        if whole := parser.end == len(statement):
            self._commit(parser, effect)
        return whole

    def _report(self, statement: str, error: MalformedError) -> None:
        if not self._past_header and not _HOLDS_AN_INSTANCE.search(statement):
            self._header_entities.add(statement.partition("(")[0].strip().lower())
            self._log.add("header", f"A header entity is left out: {error}", self._line)
        else:
            what = "A statement" if self._id is None else "The instance"
            self._log.add("syntax", f"{what} is left out: {error}", self._line, self._id)
            self._log.leave_out(statement, self._id)

    def _statement(self, parser: Parser) -> Effect:
        word = parser.token.upper()
        if self.section == "REFERENCE" and word.startswith(("#", "@")):
            return self._reference(parser)
        if parser.kind == "name":
            return self._instance(parser)
        if word.startswith("ENDSCOPE") and self._scopes:
            return self._scope_end(parser)
        if word in ("HEADER", "ANCHOR", "REFERENCE", "DATA"):
            parser.advance()
            parameters = parser.parameters() if word == "DATA" and parser.token == "(" else []
            effect = partial(self._open, word, parameters)
        elif word in ("ENDSEC", "END-ISO-10303-21"):
            parser.advance()
            effect = self._close if word == "ENDSEC" else self._end
        elif word == ";":
            effect = partial(self._tolerate, "A semicolon stands alone")
        elif self.section == "ANCHOR" and word.startswith("<"):
            effect = self._anchor(parser)
        elif not self._past_header:
            effect = partial(self._add_header_entity, *parser.record())
        else:
            parser.fail("an instance such as `#1=`")
        parser.finish()
        return effect

    def _instance(self, parser: Parser) -> Effect:
        self._id = parser.identifier()
        if self._id == 0:
            parser.note("nonstandard-syntax", "Ids start at #1, not #0")
        parser.advance()
        parser.expect("=")
        if parser.token.upper() == "&SCOPE":
            if len(self._scopes) == limits.DEPTH:
                raise LimitError(f"Scopes are nested more than {limits.DEPTH} deep")
            return partial(self._scopes.append, (self._id, self._line))
        instance = parser.instance()
        parser.finish()
        return partial(self._add_instance, self._id, *instance)

    def _scope_end(self, parser: Parser) -> Effect:
        owner, self._line = self._scopes[-1]
        self._id = owner
        # Without its line end, the word may have run into the entity name.
        parser.end = parser.start + len("ENDSCOPE")
        parser.advance()
        if parser.accept("/"):
            parser.take("name", "an id")
            while parser.accept(","):
                parser.take("name", "an id")
            parser.expect("/")
        instance = parser.instance()
        parser.finish()

        def leave() -> None:
            self._scopes.pop()
            self._add_instance(owner, *instance)

        return leave

    def _reference(self, parser: Parser) -> Effect:
        name = f"#{parser.identifier()}" if parser.kind == "name" else parser.token
        parser.advance()
        parser.expect("=")
        if not parser.token.startswith("<"):
            parser.fail("a resource such as `<file#anchor>`")
        resource = parser.take("literal", "a resource")[1:-1]
        parser.finish()

        def add() -> None:
            if name in self._envelope.references:
                self._log.add("syntax", f"A second reference for {name} is left out", self._line)
            self._envelope.references.setdefault(name, resource)

        return add

    def _anchor(self, parser: Parser) -> Effect:
        start = parser.start
        parser.take("literal", "an anchor name")
        parser.expect("=")
        parser.value()
        while parser.token == "{":
            # A tag's name may be in lower case.
            before = parser.lower_case
            parser.advance()
            parser.take("keyword", "a tag name")
            parser.lower_case = before
            parser.expect(":")
            parser.value()
            parser.expect("}")
        return partial(self._envelope.anchors.append, parser.text[start : parser.start].rstrip())

    def _add_instance(self, id: int, entity: str | tuple[str, ...], parameters: list[Value]) -> None:
        if self.section != "DATA":
            self._tolerate("Instances start without `DATA;`")
            self.section = None
            self._open("DATA", [])
        self.batch.ids.append(id)
        self.batch.lines.append(self._line)
        self.batch.entities.append(entity)
        self.batch.parameters.append(parameters)

    def _add_header_entity(self, entity: str, values: list[Value]) -> None:
        if self.section != "HEADER":
            self._log.add("header", "Header entities start without `HEADER;`", self._line)
            self.section = "HEADER"
        for fault in header.entity_faults(entity, values, self._header_entities):
            self._log.add("header", fault, self._line)
        self._header_entities.add(entity)
        self._envelope.header.append((entity, values))

    def _open(self, section: str, parameters: list[Value]) -> None:
        self._leave_section()
        if section != "HEADER":
            self._leave_header()
        if section == "DATA":
            self._envelope.sections.append((parameters, self._line))
        self.section = section

    def _close(self) -> None:
        if self.section is None:
            self._tolerate("`ENDSEC;` closes no section")
        self.section = None

    def _end(self) -> None:
        self._leave_section()
        self._leave_header()
        for owner, line in self._scopes:
            self._log.add("syntax", "The instance is left out: its scope has no sound end", line, owner)
            self._log.left_out.add(owner)
        if not self._envelope.sections and not header.is_edition_3(self._envelope.header):
            self._tolerate("The file has no DATA section")
        self.ended = True

    def _leave_section(self) -> None:
        if self.section is not None:
            self._tolerate(f"The {self.section} section ends without `ENDSEC;`")

    def _leave_header(self) -> None:
        if not self._past_header:
            self._past_header = True
            for fault in header.missing_entities(self._header_entities):
                self._log.add("header", fault, self._line)

    def _tolerate(self, message: str) -> None:
        self._log.add("nonstandard-syntax", message, self._line)
