"""Fuzz the reader with atheris. Arguments go to libFuzzer, for instance `FOLDER -max_total_time=300`.

Any input must be refused or read, the same by the fast path as by the careful one, and what is read
must come back unchanged from the writer.
"""

import importlib
import io
import sys
from typing import Any
from unittest import mock

atheris: Any = importlib.import_module("atheris")

with atheris.instrument_imports(include=["stepgraph.part21"]):
    from ..part21 import fast
    from ..part21.deviations import UnreadableError
    from ..part21.reader import Reader, read_lines
    from ..part21.writer import format_instance, write

OPENING = b"ISO-10303-21;HEADER;ENDSEC;DATA;"
ENDING = b"ENDSEC;END-ISO-10303-21;"


def read(content: bytes) -> tuple[list[str], object, bytes | None]:
    """The instances as text, which tells `#1` from `1`; lines and deviations; the file rewritten."""
    reader = Reader(io.BytesIO(content))
    try:
        rows = [
            row
            for batch in reader.batches()
            for row in zip(batch.ids, batch.lines, batch.entities, batch.parameters, strict=True)
        ]
    except UnreadableError as error:
        return [], error.deviation, None
    lines = [line for _, line, _, _ in rows]
    read_lines(io.BytesIO(content), set(lines), reader.encoding)
    written = io.StringIO()
    write(written, reader.envelope, rows)
    instances = [format_instance(id, entity, parameters) for id, _, entity, parameters in rows]
    return instances, (lines, reader.deviations), written.getvalue().encode("ascii")


def check(data: bytes) -> None:
    for content in data, OPENING + data + ENDING:
        result = instances, _, written = read(content)
        with mock.patch.object(fast, "parse", return_value=None):
            assert read(content) == result, "the fast path differs from the careful one"
        assert written is None or read(written)[0] == instances, "the written file reads differently"


if __name__ == "__main__":
    atheris.Setup(sys.argv, check)
    atheris.Fuzz()
