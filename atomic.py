"""Writes a file so that it appears whole or not at all."""

from __future__ import annotations

import contextlib
import errno
import io
import os
import secrets
import shutil
import signal
from collections.abc import Generator
from pathlib import Path
from typing import BinaryIO, TextIO

from .errors import UsageError
from .log import carrying_on, log_caught

# Those that are being written.
_drafts: set[Path] = set()


@contextlib.contextmanager
def replacing(path: Path, *, private: bool = False) -> Generator[BinaryIO]:
    """Gives a stream to a draft, which takes the file's place if the block ends well.

    A link is followed, and the file keeps its permissions. With `private`, only its owner may read it.
    """
    target = Path(os.path.realpath(path))
    if _can_only_be_written_in_place(path, target):
        with path.open("wb") as stream:
            yield stream
        return
    draft = target.with_name(f".stepgraph-{secrets.token_hex(4)}.part")
    _drafts.add(draft)
    try:
        with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, 0o600 if private else 0o666)) as stream:
            if target.exists() and not private:
                # Some file systems have no permissions.
                with carrying_on(OSError):
                    shutil.copymode(target, draft)
            yield stream
        _move(draft, target)
    except OSError as error:
        if error.errno and error.filename in (None, str(draft), draft):
            error.filename = str(path)
        raise
    finally:
        with carrying_on(OSError):
            draft.unlink(missing_ok=True)
        _drafts.discard(draft)


def remove_drafts_on_termination() -> None:
    """A signal that ends the process runs no `finally` block. Call this from a program's main thread."""

    def end(number: int, _: object) -> None:
        for draft in list(_drafts):
            with carrying_on(OSError):
                draft.unlink()
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)

    for number in (getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)):
        # Under nohup, SIGHUP must stay ignored.
        if signal.getsignal(number) == signal.SIG_DFL:
            signal.signal(number, end)


@contextlib.contextmanager
def replacing_text(path: Path) -> Generator[TextIO]:
    """Works as `replacing` does, for UTF-8 text whose line ends stay as they are written."""
    with replacing(path) as stream, io.TextIOWrapper(stream, encoding="utf-8", newline="") as text:
        yield text


@contextlib.contextmanager
def explained(path: Path) -> Generator[None]:
    """Turns a failure to write a file that the user has named into a UsageError."""
    try:
        yield
    except OSError as error:
        raise UsageError(f"{path}: {error.strerror}") from error


def _can_only_be_written_in_place(path: Path, target: Path) -> bool:
    # /dev/stdout may lead to a plain file, which the shell has open.
    is_open = str(path.absolute()).startswith(("/dev/stdout", "/dev/stderr", "/dev/fd/", "/proc/"))
    return path.exists() and (is_open or not path.is_file() or not os.access(target.parent, os.W_OK))


def _move(draft: Path, target: Path) -> None:
    try:
        draft.replace(target)
    except OSError as error:
        # A file that is mounted by itself, as into a container, cannot be replaced.
        if error.errno != errno.EBUSY:
            raise
        log_caught()
        shutil.copyfile(draft, target)
