"""What a model's node keeps of the file's header."""

from __future__ import annotations

import io
from functools import partial
from typing import Any

from ..part21.values import Envelope
from ..part21.writer import write
from .forms import members


def schema_identifiers(envelope: Envelope) -> list[str]:
    return _strings(envelope, "file_schema", 0)


def header_properties(envelope: Envelope) -> dict[str, Any]:
    strings = partial(_strings, envelope)
    text = io.StringIO()
    write(text, envelope, [])
    return {
        "description": strings("file_description", 0),
        "file_name": " ".join(strings("file_name", 0)),
        "time_stamp": " ".join(strings("file_name", 1)),
        "author": strings("file_name", 2),
        "organisation": strings("file_name", 3),
        "preprocessor": " ".join(strings("file_name", 4)),
        "originating_system": " ".join(strings("file_name", 5)),
        "schemas": schema_identifiers(envelope),
        "envelope": text.getvalue(),
        "section_lines": [line for _, line in envelope.sections],
        "signatures": envelope.signatures,
    }


def _strings(envelope: Envelope, entity: str, position: int) -> list[str]:
    found = [values[position : position + 1] for name, values in envelope.header if name == entity]
    return [member for _, member in members(found[0] if found else None) if type(member) is str]
