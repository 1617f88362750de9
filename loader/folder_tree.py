"""Finds the file that an external reference names, without leaving the folders that the user gave."""

from __future__ import annotations

import os
import posixpath
import re
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path, PureWindowsPath
from typing import Literal, NamedTuple

from ..log import log_caught
from .sources import STEP_NAME, Source, as_text

_URL = re.compile(r"[a-z][a-z0-9+.-]+://|urn:", re.IGNORECASE)


class Place(NamedTuple):
    state: Literal["found", "missing", "url", "outside", "not-step", "itself"]
    # Where the file is or should be; for a URL, as it was written.
    path: str
    file: Path | None = None


class FolderTree:
    """The folders in which the sources were found. Nothing outside them is opened or listed."""

    def __init__(self, sources: Sequence[Source]) -> None:
        self._sources = sources
        self._listings: dict[Path, dict[str, str]] = {}
        self._archives: dict[Source, list[str]] = {}

    @cached_property
    def _roots(self) -> set[Path]:
        return {each.file.parents[each.name.count("/") if each.in_folder else 0] for each in self._sources}

    def around(self, file: Path) -> FolderTree:
        """The same, with the folder of one more file."""
        return FolderTree([*self._sources, Source(file, file.name)])

    def find(self, referrer: Path, names: Sequence[str], *, hollow: bool) -> Place:
        """The first of the names that leads to a file, or else why the first does not."""
        places = [self._place(referrer, name) for name in names]
        place = next((place for place in places if place.file), places[0])
        # A part with a shape of its own may name the file that it is in.
        return Place("itself", place.path) if place.file == referrer and not hollow else place

    def find_in_archive(self, referrer: Source, names: Sequence[str]) -> Place | None:
        """Another member of the referrer's zip archive, if one has one of the names."""
        archive = referrer.whole_file
        if archive not in self._archives:
            self._archives[archive] = archive.members()
        members = self._archives[archive]
        listing = {member.casefold(): member for member in members} | {member: member for member in members}
        referring = referrer.member or next(iter(members), "")
        for name in names:
            wanted = posixpath.normpath(posixpath.join(posixpath.dirname(referring), name.replace("\\", "/")))
            if (member := listing.get(wanted) or listing.get(wanted.casefold())) and member != referring:
                return Place("found", (archive if member == members[0] else archive.inside(member)).path, archive.file)
        return None

    def _place(self, referrer: Path, name: str) -> Place:
        if _URL.match(name):
            return Place("url", name)
        if not STEP_NAME.search(name):
            return Place("not-step", name)
        if PureWindowsPath(name).drive and os.name != "nt":
            return Place("outside", name)
        path = Path(os.path.normpath(referrer.parent / name.replace("\\", "/")))
        text = as_text(str(path))
        if not (root := self._root_of(path)):
            return Place("outside", text)
        *folders, last = path.parts[len(root.parts) :]
        here = root
        try:
            for folder in folders:
                if not self._holds(here := self._entry(here, [folder]).resolve()):
                    return Place("outside", text)
            # A compressed file is still referred to by its plain name.
            file = self._entry(here, [last, f"{STEP_NAME.sub('', last)}.stpz", f"{last}.gz"]).resolve()
            if not self._holds(file):
                return Place("outside", text)
            return Place("found", as_text(str(file)), file) if file.is_file() else Place("missing", text)
        except (OSError, RuntimeError):
            log_caught()
            return Place("missing", text)

    def _holds(self, path: Path) -> bool:
        return not self._roots.isdisjoint([path, *path.parents])

    def _root_of(self, path: Path) -> Path | None:
        """The name may spell the root itself in another letter case."""
        if root := next((parent for parent in path.parents if parent in self._roots), None):
            return root
        parents = {str(parent).casefold() for parent in path.parents}
        return min((root for root in self._roots if str(root).casefold() in parents), default=None)

    def _entry(self, folder: Path, names: Sequence[str]) -> Path:
        """The first of the names that is in the folder, in any letter case."""
        if folder not in self._listings:
            entries = sorted(entry.name for entry in folder.iterdir())
            self._listings[folder] = {entry.casefold(): entry for entry in entries} | {e: e for e in entries}
        listing = self._listings[folder]
        for name in names:
            if entry := listing.get(name) or listing.get(name.casefold()):
                return folder / entry
        raise FileNotFoundError
