"""The options that decide which graph a file gives."""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..errors import UsageError

if TYPE_CHECKING:
    from ..express.dictionary import Dictionaries

# Raise it when the same file would give another graph: stored models are then loaded anew.
_LOADER_VERSION = 4


@dataclass(frozen=True)
class ReadOptions:
    encoding: str | None = None
    schemas: Sequence[Path] = ()

    @cached_property
    def digest(self) -> str:
        """A model stored with another digest is loaded again."""
        return self._digest(_LOADER_VERSION)

    @cached_property
    def earlier_digests(self) -> set[str]:
        """Gives the digests that earlier releases gave the same options."""
        return {self._digest(version) for version in range(1, _LOADER_VERSION)}

    def _digest(self, version: int) -> str:
        digest = hashlib.sha256(f"{version} {self.encoding}".encode())
        for path in self.schemas:
            try:
                digest.update(path.read_bytes())
            except OSError as error:
                raise UsageError(f"{path}: {error.strerror}") from error
        return digest.hexdigest()[:12]

    @cached_property
    def dictionaries(self) -> Dictionaries:
        from ..express.dictionary import Dictionaries
        from ..express.parser import parse_schema

        return Dictionaries([parse_schema(path) for path in self.schemas])

    def __reduce__(self) -> tuple[Any, ...]:
        # A worker process gets the options with each job, and parses their schemas once.
        return _received, (self.encoding, tuple(self.schemas))


@cache
def _received(encoding: str | None, schemas: tuple[Path, ...]) -> ReadOptions:
    return ReadOptions(encoding, schemas)
