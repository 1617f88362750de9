"""The bytes of a file, unpacked if its first bytes say gzip or zip."""

import contextlib
import errno
import gzip
import io
import posixpath
import struct
import zipfile
import zlib
from collections.abc import Generator, Iterator
from typing import IO, Any, BinaryIO

from ..log import log_caught
from . import limits
from .deviations import UnreadableError, quote, unreadable

BLOCK = 2**20

_ROOT_MEMBER = "ISO-10303.p21"
_EXTENSIONS = (".stp", ".step", ".p21", ".stpz", ".stp.gz", ".step.gz", ".p21.gz")
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_UNSUPPORTED = {
    b"\x28\xb5\x2f\xfd": "Zstandard",
    b"7z\xbc\xaf": "7-Zip",
    b"\xfd7zXZ": "xz",
    b"BZh": "bzip2",
    b"Rar!": "RAR",
}
_DAMAGE = (
    gzip.BadGzipFile,
    zipfile.BadZipFile,
    zlib.error,
    struct.error,
    EOFError,
    NotImplementedError,
    OverflowError,
    ValueError,
)


def read_blocks(stream: BinaryIO) -> Iterator[bytes]:
    """The whole content, from its start."""
    size = stream.seek(0, io.SEEK_END)
    stream.seek(0)
    magic = stream.read(8)
    stream.seek(0)
    for start, name in _UNSUPPORTED.items():
        if magic.startswith(start):
            raise unreadable("archive", f"The file is packed with {name}, not gzip or zip; unpack it first")
    if magic.startswith((b"\x1f\x8b", *_ZIP)):
        yield from _unpack(stream, size, is_zip=magic.startswith(b"PK"))
    else:
        while block := stream.read(BLOCK):
            yield block


def _unpack(stream: BinaryIO, size: int, *, is_zip: bool) -> Iterator[bytes]:
    room = allowed = _allowance(size)
    try:
        with _open_root(stream, size) if is_zip else gzip.GzipFile(fileobj=stream, mode="rb") as content:
            while block := content.read(BLOCK):
                room -= len(block)
                if room < 0:
                    raise _too_large(allowed)
                yield block
    except (*_DAMAGE, OSError) as error:
        # A damaged zip directory can ask for a seek to before the start of the file.
        if not isinstance(error, _DAMAGE) and error.errno != errno.EINVAL:
            raise
        name = "zip" if is_zip else "gzip"
        raise unreadable("archive", f"The {name} archive is damaged or cut off") from error


def step_members(stream: BinaryIO) -> dict[str, zipfile.ZipInfo]:
    """The STEP files of a sound zip archive by their names, and the root first."""
    return _members(zipfile.ZipFile(stream), stream.seek(0, io.SEEK_END))


def member_names(stream: BinaryIO) -> list[str]:
    """The STEP files of a zip archive that holds several, else nothing. The first is what `read_blocks` reads."""
    try:
        stream.seek(0)
        names = list(step_members(stream)) if stream.read(4) in _ZIP else []
        return names if len(names) > 1 else []
    except (*_DAMAGE, OSError, UnreadableError):
        log_caught()
        # Reading the file gives the cause.
        return []
    finally:
        stream.seek(0)


class Member(io.RawIOBase):
    """One file of a zip archive, unpacked as it is read. What is wrong with the archive is raised as OSError.

    It closes the archive's stream when it is closed, and has its file number.
    """

    def __init__(self, stream: BinaryIO, name: str) -> None:
        self._stream, self._position = stream, 0
        with _as_os_error():
            archive = zipfile.ZipFile(stream)
            if not (member := _members(archive, stream.seek(0, io.SEEK_END)).get(name)):
                raise OSError(errno.ENOENT, "its archive no longer holds it")
            self._content, self._size = _open(archive, member), member.file_size

    def readinto(self, buffer: Any) -> int:
        with _as_os_error():
            # Seeking unpacks all that it passes, so it waits until something is to be read.
            self._content.seek(self._position)
            data = self._content.read(len(buffer))
        buffer[: len(data)] = data
        self._position += len(data)
        return len(data)

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._position = offset + (0, self._position, self._size)[whence]
        return self._position

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def fileno(self) -> int:
        return self._stream.fileno()

    def close(self) -> None:
        self._stream.close()
        super().close()


@contextlib.contextmanager
def _as_os_error() -> Generator[None]:
    try:
        yield
    except UnreadableError as error:
        raise OSError(0, error.deviation.message) from error
    except _DAMAGE as error:
        raise OSError(0, "its archive is damaged or cut off") from error


def _members(archive: zipfile.ZipFile, size: int) -> dict[str, zipfile.ZipInfo]:
    """The STEP files by name, and the root first: `ISO-10303.p21`, or else the first of those that lie highest."""
    files = [each for each in archive.infolist() if not each.is_dir() and not each.filename.startswith("__MACOSX/")]
    members = [each for each in files if each.filename.lower().endswith(_EXTENSIONS)]
    if not members and len(members := [f for f in files if f.filename.lower().endswith(".ifc")] or files) != 1:
        raise unreadable("archive", f"The zip archive holds {len(files)} files, and none has the name of a STEP file")
    if len(members) > 1 and sum(each.file_size for each in members) > _allowance(size):
        raise _too_large(_allowance(size))
    # A name only ever names a model, but even so it may not lead out of the archive.
    named = {posixpath.normpath("/" + each.filename.replace("\\", "/")).lstrip("/"): each for each in members}
    if len(named) < len(members):
        raise unreadable("archive", "The zip archive holds two STEP files of one name")
    return dict(sorted(named.items(), key=lambda item: (item[0] != _ROOT_MEMBER, item[0].count("/"), item[0])))


def _open_root(stream: BinaryIO, size: int) -> IO[bytes]:
    archive = zipfile.ZipFile(stream)
    return _open(archive, next(iter(_members(archive, size).values())))


def _open(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> IO[bytes]:
    if member.flag_bits & 1:
        raise unreadable("archive", f"{quote(member.filename)} in the zip archive is encrypted")
    # zipfile unpacks the other methods without a bound on memory, and the standard allows neither.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise unreadable("archive", "The zip archive uses a method other than deflate; unpack it first")
    return archive.open(member)


def _allowance(size: int) -> int:
    return min(limits.UNPACKED_BYTES, max(limits.PACKING_ALLOWANCE, size * limits.PACKING_RATIO))


def _too_large(allowed: int) -> UnreadableError:
    return unreadable("limit", f"The archive unpacks to more than {allowed:,} bytes, the limit for its size")
