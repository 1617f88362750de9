"""Recognises a moved file by its content."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping

from ..loader.sources import Source
from ..log import carrying_on
from .inventory import Content, Inventory


def find_moves(
    inventory: Inventory, missing: Iterable[str], sources: Iterable[Source]
) -> dict[str, tuple[str, Content]]:
    """The old name of each new file that is one of the missing. Only files of a missing size are read."""
    departed = {
        name: {known.content for known in (inventory.files.get(name), inventory.models.get(name)) if known}
        for name in missing
    }
    sizes = {content.size for contents in departed.values() for content in contents}
    arrived: dict[str, Content] = {}
    for source in sources if departed else ():
        with carrying_on(OSError):
            is_candidate = source.name not in inventory.files and (source.member or source.file.stat().st_size in sizes)
            if is_candidate and (content := inventory.content_of(source)):
                arrived[source.name] = content
    return {name: (old, arrived[name]) for name, old in pair(departed, arrived).items()}


def pair(departed: Mapping[str, Iterable[Content]], arrived: Mapping[str, Content]) -> dict[str, str]:
    """The old name for each new one. Every shard pairs copies alike: first those with the same file name."""
    pairs: dict[str, str] = {}
    taken: set[str] = set()
    for by_file_name in (True, False):
        waiting: dict[tuple[Content, str], list[str]] = defaultdict(list)
        for old in sorted(departed, reverse=True):
            for content in departed[old]:
                waiting[content, old.rpartition("/")[2] * by_file_name].append(old)
        for name, content in sorted(arrived.items()):
            candidates = waiting[content, name.rpartition("/")[2] * by_file_name]
            # That two files are both empty says nothing.
            while content.size and candidates and name not in pairs:
                if (old := candidates.pop()) not in taken:
                    pairs[name] = old
                    taken.add(old)
    return pairs
