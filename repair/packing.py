"""Takes the STEP text out of a compressed file, and puts the repaired text in its place."""

from __future__ import annotations

import copy
import gzip
import io
import shutil
import zipfile
from collections.abc import Callable
from pathlib import PurePath

from ..part21.archives import Member, read_blocks, step_members

_PLAIN = (".stp", ".step", ".p21")


def with_each_text(content: bytes, rewrite: Callable[[bytes, str | None], bytes], member: str | None = None) -> bytes:
    """`rewrite` gets each STEP text, and its name in a zip archive unless it is the root. All else stays as it is."""
    if content.startswith(b"\x1f\x8b"):
        new = rewrite(old := b"".join(read_blocks(io.BytesIO(content))), member)
        return content if new == old else gzip.compress(new, mtime=0)
    if not content.startswith(b"PK") or member:
        return rewrite(content, member)
    changed: dict[str, bytes] = {}
    for number, (name, entry) in enumerate(step_members(io.BytesIO(content)).items()):
        with io.BufferedReader(Member(io.BytesIO(content), name)) as stream:
            old = stream.read()
        if (new := with_each_text(old, rewrite, name) if number else rewrite(old, None)) != old:
            changed[entry.filename] = new
    if not changed:
        return content
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(packed := io.BytesIO(), "w") as target:
        target.comment = source.comment
        for entry in source.infolist():
            with source.open(entry) as original, target.open(copy.copy(entry), "w") as stream:
                shutil.copyfileobj(
                    io.BytesIO(changed[entry.filename]) if entry.filename in changed else original, stream
                )
    return packed.getvalue()


def as_named(content: bytes, source: str, target: str) -> bytes:
    """Packs or unpacks a file whose new name asks for that. An archive of several STEP files stays one."""
    is_packed, old, new = (
        content.startswith((b"\x1f\x8b", b"PK")),
        *(PurePath(n).suffix.lower() for n in (source, target)),
    )
    if (
        old != new
        and is_packed
        and new in _PLAIN
        and (content[:2] != b"PK" or len(step_members(io.BytesIO(content))) == 1)
    ):
        return b"".join(read_blocks(io.BytesIO(content)))
    return gzip.compress(content, mtime=0) if old != new and not is_packed and new in (".gz", ".stpz") else content
