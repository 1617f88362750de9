"""Which files of a folder a sweep is concerned with: its patterns and its shard."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Callable, Iterator, Sequence

from ..errors import UsageError


class Scope:
    """Names are paths in the swept folder, with `/`."""

    def __init__(self, include: Sequence[str], exclude: Sequence[str], shard: str | None) -> None:
        self.patterns = sorted(include), sorted(exclude)
        self._included = _matcher(include, default=True)
        self._excluded = _matcher(exclude, default=False)
        self._entered: dict[str, bool] = {"": True}
        self._number, self._shards = _parse_shard(shard) if shard else (1, 1)
        self.shard = f"{self._number}/{self._shards}" if self._shards > 1 else None

    def enters(self, folder: str) -> bool:
        """As in .gitignore, nothing comes back from inside an excluded folder."""
        if folder not in self._entered:
            self._entered[folder] = self.enters(folder.rpartition("/")[0]) and not self._excluded(f"{folder}/")
        return self._entered[folder]

    def selects(self, name: str) -> bool:
        """Whether the file belongs to this shard or to any other."""
        return self.enters(name.rpartition("/")[0]) and self._included(name) and not self._excluded(name)

    def owns(self, name: str) -> bool:
        """Whether a selected file belongs to this shard. Its name alone decides, on every machine."""
        if not self.shard:
            return True
        return int.from_bytes(hashlib.sha256(name.encode()).digest()[:8]) % self._shards == self._number - 1


def folders_of(name: str) -> Iterator[str]:
    """The subfolders that hold a file, from the innermost outwards."""
    while name := name.rpartition("/")[0]:
        yield name


def _matcher(patterns: Sequence[str], *, default: bool) -> Callable[[str], bool]:
    if not patterns:
        return lambda _: default
    from pathspec import GitIgnoreSpec

    try:
        return GitIgnoreSpec.from_lines(patterns).match_file
    except (ValueError, re.error) as error:
        raise UsageError(f"a pattern is not in the style of .gitignore: {error}") from error


def _parse_shard(shard: str) -> tuple[int, int]:
    parts = re.fullmatch(r"(\d{1,9})/(\d{1,9})", shard)
    if not parts or not 1 <= int(parts[1]) <= int(parts[2]):
        raise UsageError(f"a shard is K/N, with K from 1 to N, such as 2/4; not {shard!r}")
    return int(parts[1]), int(parts[2])
