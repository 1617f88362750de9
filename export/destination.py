"""Writing a file so that it appears whole or not at all."""

from __future__ import annotations

import contextlib
import secrets
from collections.abc import Generator
from pathlib import Path
from typing import BinaryIO

from ..errors import UsageError


@contextlib.contextmanager
def replacing(path: Path) -> Generator[BinaryIO]:
    partial = path.with_name(f".stepgraph-{secrets.token_hex(4)}.part")
    try:
        with partial.open("xb") as stream:
            yield stream
        partial.replace(path)
    except OSError as error:
        raise UsageError(f"{path}: {error.strerror}") from error
    finally:
        with contextlib.suppress(OSError):
            partial.unlink()
