"""Writes Part 21 text in ASCII, one statement to a line."""

import math
import re
from collections.abc import Iterable
from typing import TextIO, cast
from urllib.parse import quote

from .strings import encode_string, escape_unprintable
from .tokens import RESOURCE, STRING
from .values import Derived, Enumeration, Envelope, Literal, Reference, Typed, Value

_STRING_OR_RESOURCE = re.compile(f"{STRING}|({RESOURCE})")


def format_value(value: Value) -> str:
    match value:
        case Reference():
            return f"#{value:d}"
        case float():
            return _format_real(value)
        case list():
            return f"({','.join(map(format_value, value))})"
        case Enumeration():
            return f".{value.upper()}."
        case Literal():
            return _as_ascii(value)
        case str():
            return f"'{encode_string(value)}'"
        case int():
            return f"{value:d}"
        case Typed():
            return f"{value.name.upper()}({format_value(value.value)})"
        case Derived():
            return "*"
        case None:
            return "$"


def format_instance(id: int, entity: str | tuple[str, ...], parameters: list[Value]) -> str:
    """The whole statement, with its semicolon and without a line end."""
    if isinstance(entity, str):
        return f"#{id:d}={_format_record(entity, parameters)};"
    parts = zip(entity, cast("list[list[Value]]", parameters), strict=True)
    return f"#{id:d}=({''.join(_format_record(*part) for part in parts)});"


def write(
    stream: TextIO,
    envelope: Envelope,
    instances: Iterable[tuple[int, int, str | tuple[str, ...], list[Value]]],
) -> None:
    """Write instances given as id, source line, entity and parameters, in line order.

    The line picks the DATA section. Signatures are left out, as they do not hold for the new text.
    """
    stream.write("ISO-10303-21;\n")
    _write_section(stream, "HEADER", [_format_record(*record) for record in envelope.header])
    if envelope.anchors:
        _write_section(stream, "ANCHOR", [_as_ascii(anchor) for anchor in envelope.anchors])
    if envelope.references:
        references = [_as_ascii(f"{name}=<{resource}>") for name, resource in envelope.references.items()]
        _write_section(stream, "REFERENCE", references)

    waiting = envelope.sections[::-1]
    is_open = False

    def open_section() -> None:
        nonlocal is_open
        parameters = waiting.pop()[0] if waiting else []
        stream.write("ENDSEC;\nDATA" if is_open else "DATA")
        stream.write(f"{format_value(parameters) if parameters else ''};\n")
        is_open = True

    for id, line, entity, parameters in instances:
        while not is_open or (waiting and waiting[-1][1] <= line):
            open_section()
        stream.write(f"{format_instance(id, entity, parameters)}\n")
    while waiting:
        open_section()
    stream.write("ENDSEC;\nEND-ISO-10303-21;\n" if is_open else "END-ISO-10303-21;\n")


def _write_section(stream: TextIO, name: str, statements: list[str]) -> None:
    stream.writelines(f"{statement};\n" for statement in [name, *statements, "ENDSEC"])


def _format_record(entity: str, values: list[Value]) -> str:
    return entity.upper() + format_value(values)


def _format_real(number: float) -> str:
    # The standard has no form for these. A real too large to hold at least keeps to its grammar.
    if math.isnan(number):
        return "NAN"
    if math.isinf(number):
        return "1.E999" if number > 0 else "-1.E999"
    digits, _, exponent = float.__repr__(number).partition("e")
    digits = digits.removesuffix("0") if digits.endswith(".0") else digits if "." in digits else f"{digits}."
    return f"{digits}E{exponent}" if exponent else digits


def _as_ascii(written: str) -> str:
    """Text kept as written, with a resource escaped as a URI is and all else as a string is."""

    def escape_resource(token: re.Match[str]) -> str:
        return re.sub(r"[^ -~]+", lambda run: quote(run[0]), token[0]) if token[1] else token[0]

    return escape_unprintable(_STRING_OR_RESOURCE.sub(escape_resource, written))
