"""Builds small files and reads them whole."""

import io
from typing import NamedTuple
from unittest import mock

import pytest

from stepgraph.part21 import fast
from stepgraph.part21.deviations import UnreadableError
from stepgraph.part21.reader import Reader
from stepgraph.part21.values import Envelope

HEADER = """\
FILE_DESCRIPTION(('a sample'),'2;1');
FILE_NAME('sample','2020-01-01T00:00:00',(''),(''),'','','');
FILE_SCHEMA(('AUTOMOTIVE_DESIGN'));
"""
FIRST_LINE = 8


def wrap(data, header=HEADER):
    """A whole file, whose data starts on FIRST_LINE."""
    return f"ISO-10303-21;\nHEADER;\n{header}ENDSEC;\nDATA;\n{data}\nENDSEC;\nEND-ISO-10303-21;\n"


def exact(value):
    """Equal only if the types are too: `#1` is not `1`, nor `1.`."""
    if isinstance(value, list | tuple):
        return type(value).__name__, [exact(item) for item in value]
    return type(value).__name__, repr(value)


class Reading(NamedTuple):
    instances: list
    deviations: list
    envelope: Envelope
    encoding: str

    @property
    def ids(self):
        return [id for id, *_ in self.instances]

    @property
    def lines(self):
        return [line for _, line, *_ in self.instances]

    @property
    def content(self):
        return exact([(id, entity, parameters) for id, _, entity, parameters in self.instances])

    @property
    def places(self):
        return [(deviation.kind, deviation.line, deviation.instance) for deviation in self.deviations]


def stream_of(content):
    return io.BytesIO(content.encode() if isinstance(content, str) else content)


def read(content, encoding=None):
    reader = Reader(stream_of(content), encoding=encoding)
    instances = [
        instance
        for batch in reader.batches()
        for instance in zip(batch.ids, batch.lines, batch.entities, batch.parameters, strict=True)
    ]
    return Reading(instances, reader.deviations, reader.envelope, reader.encoding)


def refusal(content):
    with pytest.raises(UnreadableError) as caught:
        read(content)
    return caught.value.deviation


def outcome(content):
    try:
        reading = read(content)
    except UnreadableError as error:
        return error.deviation
    return exact(reading.instances), reading.deviations


def careful_outcome(content):
    with mock.patch.object(fast, "parse", return_value=None):
        return outcome(content)
