"""Sets a folder against what the graph knows of it: which files are there, moved, deleted or out of reach."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from pathlib import Path

from ..errors import UsageError
from ..loader.sources import as_text
from ..store.connection import Store
from .inventory import Inventory
from .listing import Listing
from .moves import find_moves
from .scope import Scope, folders_of

_CONFIRM = "If the files were deleted, sweep once with --allow-empty."


def require_folder(folder: str | Path) -> Path:
    root = Path(folder).resolve()
    if not root.is_dir():
        cause = "not a folder." if root.exists() else "no such folder. Is it mounted? Nothing was removed."
        raise UsageError(f"{as_text(str(folder))}: {cause}")
    return root


class Survey:
    """Unless it is a dry run, moved files have their new names in the graph once this is made.

    Every shard makes all the moves before it removes anything, so a model can change shards.
    """

    def __init__(self, store: Store, root: Path, scope: Scope, *, dry_run: bool, allow_empty: bool) -> None:
        self._root, self._scope = root, scope
        # The graph first, so that a model which appears meanwhile is not taken for that of a deleted file.
        self.inventory = Inventory.read(store, root, lock=not dry_run)
        self.listing = listing = Listing(root, scope)
        for archive in list(listing.sources.values()):
            members = map(archive.inside, self.inventory.members_of(archive)[1:])
            listing.sources |= {member.name: member for member in members if scope.selects(member.name)}
        missing = self._missing()
        if not allow_empty:
            self._require_files(missing)
        moves = find_moves(self.inventory, (n for n in missing if not listing.unlisted(n)), listing.sources.values())
        if moves and not dry_run:
            self.inventory.move(store, moves)
            self.inventory = Inventory.read(store, root, lock=True)
        # The old name for each new one.
        self.moved = {name: file.moved_from for name, file in self.inventory.files.items() if file.moved_from}
        self.moved = {name: old for name, (old, _) in moves.items()} | self.moved
        # The rest is about this shard's files.
        self.sources = [source for name, source in sorted(listing.sources.items()) if scope.owns(name)]
        self.removed: list[str] = []
        self.out_of_reach: list[str] = []
        # Models under the old name of a file that was loaded under its new one before this sweep.
        self.left_behind: list[str] = []
        left = {old for old, _ in moves.values()} | (set(self.moved.values()) - self.inventory.files.keys())
        emptied = Counter[str]()
        for name in filter(scope.owns, self._missing()):
            if name in left:
                self.left_behind.append(name)
            elif listing.unlisted(name):
                self.out_of_reach.append(name)
            elif not allow_empty and (folder := listing.emptied(name, self.inventory.subfolders)):
                self.out_of_reach.append(name)
                emptied[folder] += 1
            else:
                self.removed.append(name)
        self.problems = [
            f"{folder}: cannot list the folder: {cause}. Nothing in it was removed."
            for folder, cause in sorted(listing.unlistable.items())
        ] + [f"{folder}: {_suddenly_empty(count)}" for folder, count in sorted(emptied.items())]

    def replaced(self) -> list[str]:
        """Names the files whose content is not what the last sweep saw."""
        files, content_of = self.inventory.files, self.inventory.content_of
        return [
            each.name for each in self.sources if each.name in files and content_of(each) != files[each.name].content
        ]

    def follow(self, store: Store, renamed: Mapping[str, str]) -> None:
        """Takes the old name for each new one. The record and the findings of that file go to its next revision."""
        if renamed:
            self.inventory.move(store, {new: (old, self.inventory.files[old].content) for new, old in renamed.items()})
            self.inventory = Inventory.read(store, self._root, lock=True)
            self.moved |= renamed
            self.removed = [name for name in self.removed if name not in renamed.values()]

    def subfolders(self) -> dict[str, str]:
        """The identities to record. An emptied folder keeps its own while any shard has files in it."""
        known = self.inventory.files.keys() | self.inventory.models.keys()
        in_use = {folder for name in known for folder in folders_of(name)}
        kept = {name: identity for name, identity in self.inventory.subfolders.items() if name in in_use}
        return kept | self.listing.occupied_folders()

    def _missing(self) -> list[str]:
        known = self.inventory.files.keys() | self.inventory.models.keys()
        return sorted(filter(self._scope.selects, known - self.listing.sources.keys()))

    def _require_files(self, missing: list[str]) -> None:
        folder, listing = self.inventory.folder, self.listing
        if listing.sources or listing.unlistable:
            return
        if not missing:
            which = " that the patterns select" * listing.holds_step_files
            raise UsageError(f"no STEP file (.stp, .step, .p21, .stpz){which} in {folder}")
        if not listing.holds_step_files:
            raise UsageError(f"{folder}: {_suddenly_empty(len(missing))}")


def _suddenly_empty(count: int) -> str:
    return f"holds no STEP file, but held {count:,}. Is it mounted? Nothing in it was removed. {_CONFIRM}"
