"""Finds where to read on after a broken statement."""

import re

from .tokens import COMMENT, INSTANCE_START

_NEXT_STATEMENT = rf"{INSTANCE_START}|/\*|(?i:ENDSEC *+;|END-ISO-|FILE_[A-Z]++ *+\()"
# A string that seems to hold the end of one statement and the start of the next has a stray apostrophe.
_STRING = rf"'(?>[^';)]+|;(?! *+(?:{_NEXT_STATEMENT}|\Z))|\)(?! *+{INSTANCE_START}))*+'?"
_STOP = rf"{INSTANCE_START}|(?i:ENDSEC *+;|END-ISO-|FILE_(?:NAME|SCHEMA) *+\()"
_FIRST_STEP = rf"'(?= *+(?:{_STOP}))|{_STRING}|[^;]"
_STATEMENT = re.compile(rf"(?:{_FIRST_STEP})?+(?>{_STRING}|{COMMENT}|(?!{_STOP}|/\*)[^;])*+;?", re.ASCII)


def statement_end(text: str, start: int) -> int:
    """Past the statement's semicolon or, if that is missing, at the start of the next statement."""
    found = _STATEMENT.match(text, start)
    assert found
    return found.end()
