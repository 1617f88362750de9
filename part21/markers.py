"""What stands before the opening marker and after the end marker."""

import re

from .deviations import DeviationLog, quote, unreadable
from .source import Source
from .tokens import COMMENT, INSTANCE_START, SEPARATORS

_OPENING_MARKER = "ISO-10303-21;"
_SEPARATORS = re.compile(SEPARATORS)
_OPENING = re.compile(rf"ISO-10303-21{SEPARATORS};", re.ASCII | re.IGNORECASE)
_LATE_OPENING = re.compile(
    rf"((?:(?!{INSTANCE_START}).){{1,1000}}?){_OPENING.pattern}(?={SEPARATORS}HEADER)", _OPENING.flags
)
_IMPOSTORS = {
    r"version https://git-lfs": "a Git LFS pointer; fetch its content with `git lfs pull`",
    r"(?=<).{0,2000}?<(?:!doctype html|html|head|body)\b|<(?:!doctype html|html|head|body)\b": (
        "an HTML page, perhaps from a failed download"
    ),
    r"<.{0,2000}?(?:iso[_:-]?10303|<uos|:uos|ifcxml)": "STEP XML, not Part 21 text",
    r"<[?!a-z]": "XML, not Part 21 text",
}
_PADDING = re.compile(rf"(?>[ \0\ufeff]+|{COMMENT})*+")
_SIGNATURE = re.compile(r"SIGNATURE *+;?([A-Za-z0-9+/= -]*?)ENDSEC *+;", re.ASCII | re.IGNORECASE)
# Signing tools older than edition 3 append records that look like instances, named PKCS.
_MORE_DATA = re.compile(rf"{INSTANCE_START}(?! *+PKCS)|ISO-10303-21 *+;", re.IGNORECASE)


def read_opening(source: Source, log: DeviationLog) -> None:
    """Step over the opening marker, or say what the file is instead."""
    text = source.peek()
    start = _skip(_SEPARATORS, text, 0)
    line = source.line(start)
    opening = _OPENING.match(text, start)
    if opening is None:
        _refuse_impostor(text[start:].rstrip(" \0"), line)
        opening = _LATE_OPENING.match(text, start)
        if opening is None:
            message = f"The file is not STEP: it starts with {quote(text[start:])}, not `{_OPENING_MARKER}`"
            raise unreadable("not-step", message, line)
        log.add("nonstandard-syntax", f"{quote(opening[1])} before `{_OPENING_MARKER}` is ignored", line)
    elif not opening[0].startswith("ISO"):
        log.note_lower_case(opening[0][: len(_OPENING_MARKER)], line)
    source.extend()
    source.position = opening.end()


def _refuse_impostor(text: str, line: int) -> None:
    if not text:
        raise unreadable("not-step", "The file is empty")
    if _OPENING_MARKER.startswith(text.upper()):
        raise unreadable("truncated", "The file is cut off in its first line", line)
    for pattern, what in _IMPOSTORS.items():
        if re.match(pattern, text, re.IGNORECASE):
            raise unreadable("not-step", f"The file is {what}", line)


def read_trailer(source: Source, log: DeviationLog) -> list[str]:
    """The signatures after the end marker."""
    while not source.exhausted:
        source.extend()
    signatures: list[str] = []
    text, position = source.text, _skip(_PADDING, source.text, source.position)
    while signature := _SIGNATURE.match(text, position):
        signatures.append(signature[1].strip())
        position = _skip(_PADDING, text, signature.end())
    rest = text[position:]
    if _MORE_DATA.search(rest):
        log.add("syntax", "More STEP data follows the end marker, and is not read", source.line(position))
        log.leave_out(rest)
    elif rest:
        log.add("nonstandard-syntax", f"{quote(rest)} after the end marker is ignored", source.line(position))
    return signatures


def _skip(filler: re.Pattern[str], text: str, position: int) -> int:
    found = filler.match(text, position)
    return found.end() if found else position
