"""Turns the bytes of some files into all that is stored for them. It needs no database.

Small files are prepared in groups, since measuring each on its own would cost more than its instances.
"""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any, BinaryIO, NamedTuple

from ..geometry.measuring.measure import measure
from ..geometry.measuring.topology import complete_contexts
from ..geometry.table import InstanceTable
from ..log import log_caught
from ..part21.archives import member_names
from ..part21.deviations import UnreadableError
from ..part21.reader import Reader
from .content import Content
from .fragments import MOST_ROWS, Emit, Fragment, Gathering, new_key
from .options import ReadOptions
from .sources import Sizes, Source, has_changed, settled_stamp, sha256, size_of

_READ_ATTEMPTS = 3
# A model with more nodes streams: they would fill the memory, and the server would wait for them.
_MOST_HELD = 100_000
# The shares of the work that are done after reading and after deriving. The rest is measuring.
_READ, _DERIVED = 0.35, 0.5

# It is told the share of some work that is done, and may raise.
OnStep = Callable[[float], None]


@dataclass(slots=True)
class PreparedFile:
    """With neither `key` nor `deviation`, its content is the one that was known."""

    source: Source
    stamp: str = ""
    sha256: str = ""
    members: list[str] = field(default_factory=list[str])
    # Why it is unreadable.
    deviation: dict[str, Any] | None = None
    # Its model's key and properties, and the ids of its tessellated solids and shells.
    key: str | None = None
    properties: dict[str, Any] = field(default_factory=dict[str, Any])
    meshes: list[int] = field(default_factory=list[int])
    is_measured: bool = False


class Prepared(NamedTuple):
    files: list[PreparedFile]
    # They follow those that overflowed.
    fragments: list[Fragment]


class _FileChangedError(Exception):
    pass


def prepare(sizes: Sizes, known: Mapping[str, str], options: ReadOptions, overflow: Emit, on_step: OnStep) -> Prepared:
    """`known` holds the SHA-256 of the content that is stored for a path, which is not read again.

    `overflow` gets the fragments of large files as they are made, also of one that then proves unreadable.
    """
    group = _Group(known, options, Gathering(overflow, _MOST_HELD))
    files: list[PreparedFile] = []
    done, total = 0, sum(sizes.values()) or 1
    for source, size in sizes.items():
        files.append(group.read_steadily(source, _within(on_step, _READ * done / total, _READ * size / total)))
        done += size
    readable = {file.key: file for file in files if file.key}
    group.derive(readable, _within(on_step, _READ, _DERIVED - _READ))
    group.measure(readable, _within(on_step, _DERIVED, 1 - _DERIVED))
    return Prepared(files, group.gathering.merged(readable))


def _within(on_step: OnStep, start: float, share: float) -> OnStep:
    return lambda done: on_step(start + share * done)


class _Group:
    def __init__(self, known: Mapping[str, str], options: ReadOptions, gathering: Gathering) -> None:
        self._known, self._options, self.gathering = known, options, gathering
        self._contents: dict[str, Content] = {}

    def read_steadily(self, source: Source, on_step: OnStep) -> PreparedFile:
        try:
            for _ in range(_READ_ATTEMPTS):
                try:
                    return self._read(source, on_step)
                except _FileChangedError:
                    log_caught()
                    time.sleep(0.2)
            cause = "the file kept changing while it was read; run the command again once it is written"
        except OSError as error:
            log_caught()
            cause = f"the file cannot be read: {error.strerror}"
        return PreparedFile(source, deviation={"kind": "read-error", "message": cause})

    def _read(self, source: Source, on_step: OnStep) -> PreparedFile:
        with source.open() as stream:
            before = os.fstat(stream.fileno())
            file = PreparedFile(source, settled_stamp(before), sha256(stream), member_names(stream))
            if file.sha256 == self._known.get(source.path) and not has_changed(stream, before):
                return file
            if file.members and source.member:
                message = "this archive within an archive holds several STEP files; unpack it first"
                return PreparedFile(source, file.stamp, deviation={"kind": "archive", "message": message})
            file.properties = {
                "sha256": file.sha256,
                "size": size_of(stream),
                "stamp": file.stamp,
                "members": file.members,
            }
            try:
                file.key = self._parse(stream, on_step)
            except UnreadableError as error:
                log_caught()
                file.deviation = error.deviation._asdict()
            if has_changed(stream, before):
                raise _FileChangedError
        return file

    def _parse(self, stream: BinaryIO, on_step: OnStep) -> str:
        size = max(size_of(stream), 1)
        content = Content(new_key(), Reader(stream, encoding=self._options.encoding), self._options.dictionaries)
        for chunk in content.chunks():
            self.gathering.add(chunk.fragment())
            on_step(stream.tell() / size)
        self._contents[content.key] = content
        return content.key

    def derive(self, files: Mapping[str, PreparedFile], on_step: OnStep) -> None:
        for number, (key, file) in enumerate(files.items()):
            self._contents[key].complete(self.gathering.add, _within(on_step, number / len(files), 1 / len(files)))
            file.properties |= self._contents[key].properties()

    def measure(self, files: Mapping[str, PreparedFile], on_step: OnStep) -> None:
        contents = [self._contents[key] for key in files if self._contents[key].geometry.ids]
        if contents:
            table = InstanceTable([content.geometry for content in contents])
            if not (results := measure(table, [complete_contexts(each.contexts) for each in contents], on_step)):
                # The next check measures each model on its own.
                return
            for rows in (rows for properties in results for rows in properties.parts(MOST_ROWS)):
                on_step(1)
                for model, of_model in groupby(rows, lambda row: row[0]):
                    self.gathering.add(Fragment(contents[model].key, updates=[row[1:] for row in of_model]))
            for model, id_, _ in (row for rows in results[-1].parts(MOST_ROWS) for row in rows):
                files[contents[model].key].meshes.append(id_)
        for file in files.values():
            file.is_measured = True
