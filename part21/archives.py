"""The bytes of a file, unpacked if its first bytes say gzip or zip."""

import errno
import gzip
import io
import struct
import zipfile
import zlib
from collections.abc import Iterator
from typing import IO, BinaryIO

from . import limits
from .deviations import quote, unreadable

BLOCK = 2**20

_ROOT_MEMBER = "ISO-10303.p21"
_EXTENSIONS = (".stp", ".step", ".p21", ".ifc")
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
    if magic.startswith((b"\x1f\x8b", b"PK\x03\x04", b"PK\x05\x06")):
        yield from _unpack(stream, size, is_zip=magic.startswith(b"PK"))
    else:
        while block := stream.read(BLOCK):
            yield block


def _unpack(stream: BinaryIO, size: int, *, is_zip: bool) -> Iterator[bytes]:
    room = allowed = min(limits.UNPACKED_BYTES, max(limits.PACKING_ALLOWANCE, size * limits.PACKING_RATIO))
    try:
        with _open_member(stream) if is_zip else gzip.GzipFile(fileobj=stream, mode="rb") as content:
            while block := content.read(BLOCK):
                room -= len(block)
                if room < 0:
                    message = f"The archive unpacks to more than {allowed:,} bytes, the limit for its size"
                    raise unreadable("limit", message)
                yield block
    except (*_DAMAGE, OSError) as error:
        # A damaged zip directory can ask for a seek to before the start of the file.
        if not isinstance(error, _DAMAGE) and error.errno != errno.EINVAL:
            raise
        name = "zip" if is_zip else "gzip"
        raise unreadable("archive", f"The {name} archive is damaged or cut off") from error


def _open_member(stream: BinaryIO) -> IO[bytes]:
    archive = zipfile.ZipFile(stream)
    files = [
        member
        for member in archive.infolist()
        if not member.filename.endswith("/") and not member.filename.startswith("__MACOSX/")
    ]
    members = (
        [member for member in files if member.filename == _ROOT_MEMBER]
        or [member for member in files if member.filename.lower().endswith(_EXTENSIONS)]
        or files
    )
    if len(members) != 1:
        raise unreadable("archive", f"The zip archive holds {len(members)} files, not one STEP file")
    member = members[0]
    if member.flag_bits & 1:
        raise unreadable("archive", f"{quote(member.filename)} in the zip archive is encrypted")
    # zipfile unpacks the other methods without a bound on memory, and the standard allows neither.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise unreadable("archive", "The zip archive uses a method other than deflate; unpack it first")
    return archive.open(member)
