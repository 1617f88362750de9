"""Finds STEP files, and tells cheaply whether one has changed."""

from __future__ import annotations

import glob
import hashlib
import io
import os
import re
import sys
import time
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from stat import S_ISREG
from typing import BinaryIO

from ..errors import UsageError
from ..log import carrying_on, log_caught

STEP_NAME = re.compile(r"\.(stp|step|p21|stpz)(\.gz)?$", re.IGNORECASE)
# File times are as coarse as two seconds, so a file this young could change again and keep its stamp.
_SETTLING_SECONDS = 2


@dataclass(frozen=True, slots=True)
class Source:
    """A file to load. One found in a folder is named by its path in that folder.

    A zip archive stands for its root. Each further STEP file in it is a source of its own, as if the archive were a
    folder.
    """

    file: Path
    name: str
    in_folder: bool = False
    # Its name in the archive that `file` is.
    member: str | None = None

    @property
    def path(self) -> str:
        """What identifies its model."""
        return as_text(str(self.file / self.member if self.member else self.file))

    @property
    def whole_file(self) -> Source:
        """For a member, its archive."""
        return Source(self.file, self.name.removesuffix(f"/{self.member}"), self.in_folder) if self.member else self

    def inside(self, member: str) -> Source:
        return Source(self.file, f"{self.name}/{member}", self.in_folder, member)

    def open(self) -> BinaryIO:
        # Opening a pipe would wait for ever.
        if not S_ISREG(self.file.stat().st_mode):
            raise OSError(0, "it is not a regular file")
        if not self.member:
            return self.file.open("rb")
        from ..part21.archives import Member

        return io.BufferedReader(Member(self.file.open("rb"), self.member))

    def members(self) -> list[str]:
        """As `member_names`. Nothing if the file cannot be opened."""
        from ..part21.archives import member_names

        try:
            with self.open() as stream:
                return member_names(stream)
        except OSError:
            log_caught()
            return []


# Some files, each with its size. A member of an archive counts as the whole archive, which is near enough.
Sizes = dict[Source, int]


def stored_source(path: str, name: str, member: str | None = None, *, in_folder: bool = False) -> Source:
    """The source of a stored model. It undoes `as_text` where the path leads nowhere as it is."""
    file = Path(path).parents[member.count("/")] if member else Path(path)
    if "\\x" in path and not os.path.lexists(file):
        file = Path(os.fsdecode(re.sub(rb"\\x([89a-f][0-9a-f])", lambda m: bytes([int(m[1], 16)]), os.fsencode(file))))
    return Source(file, name, in_folder, member)


def as_text(name: str) -> str:
    """A file name may hold bytes that are not UTF-8, which Neo4j cannot store."""
    return name if name.isascii() else os.fsencode(name).decode("utf-8", "backslashreplace")


def find_sources(paths: Iterable[str | Path]) -> list[Source]:
    sources: dict[Path, Source] = {}
    for given in (match for path in paths for match in expanded(Path(path))):
        if given.is_dir():
            found = search_folder(given)
        elif given.exists():
            file = given.resolve()
            inside = file.is_relative_to(Path.cwd())
            found = [Source(file, as_text(file.relative_to(Path.cwd()).as_posix() if inside else file.name))]
        else:
            raise UsageError(f"{as_text(str(given))}: no such file or folder")
        for source in found:
            sources.setdefault(source.file, source)
    return list(sources.values())


def expanded(path: Path) -> list[Path]:
    """The shells of Windows leave `*` and `?` to the program. Brackets are plain characters there."""
    if not re.search(r"[*?]", str(path)) or path.exists():
        return [path]
    matches = glob.glob(str(path).replace("[", "[[]"), recursive=True)  # noqa: PTH207
    return sorted(map(Path, matches)) or [path]


def search_folder(folder: Path) -> list[Source]:
    """Links to folders are not followed. A folder that cannot be listed is an error, not an empty folder."""

    def fail(error: OSError) -> None:
        raise UsageError(f"{as_text(error.filename)}: cannot list the folder: {error.strerror}") from error

    root = folder.resolve()
    sources: list[Source] = []
    for parent, _, names in os.walk(root, onerror=fail):
        base = Path(parent)
        prefix = "" if base == root else f"{base.relative_to(root).as_posix()}/"
        sources += [Source(base / name, as_text(prefix + name), True) for name in names if STEP_NAME.search(name)]
    return sorted(sources, key=lambda source: source.name)


def sizes_of(sources: Iterable[Source]) -> Sizes:
    """Leaves out the files that are not there."""
    sizes: Sizes = {}
    for source in sources:
        with carrying_on(OSError):
            sizes[source] = source.file.stat().st_size
    return sizes


def stamp(stat: os.stat_result) -> str:
    # On Windows, from Python 3.12, st_ctime is the time of creation for a path and of the last change for an open file.
    ctime = getattr(stat, "st_birthtime_ns", stat.st_ctime_ns) if sys.platform == "win32" else stat.st_ctime_ns
    return f"{stat.st_size} {stat.st_mtime_ns} {ctime} {stat.st_ino}"


def settled_stamp(stat: os.stat_result) -> str:
    """The stamp to store: while it stays the same, so does the file. Empty if that cannot be said yet."""
    return stamp(stat) if time.time() - max(stat.st_ctime, stat.st_mtime) > _SETTLING_SECONDS else ""


def has_changed(stream: BinaryIO, before: os.stat_result) -> bool:
    return stamp(os.fstat(stream.fileno())) != stamp(before)


def size_of(stream: BinaryIO) -> int:
    size = stream.seek(0, io.SEEK_END)
    stream.seek(0)
    return size


def sha256(stream: BinaryIO) -> str:
    digest = hashlib.sha256()
    while block := stream.read(1 << 20):
        digest.update(block)
    stream.seek(0)
    return digest.hexdigest()


def prefix_of(folder: str) -> str:
    """What the paths in a folder start with."""
    return folder.rstrip(os.sep) + os.sep
