"""What is in a swept folder now, and whether a file that is not there can be taken for deleted."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path

from ..errors import UsageError
from ..loader.sources import STEP_NAME, Source, as_text
from ..log import log_caught
from .scope import Scope, folders_of

_MOUNT_POINT = "mount "


class Listing:
    """Files and subfolders are keyed by their names in the root. Links to folders are not followed."""

    def __init__(self, root: Path, scope: Scope) -> None:
        # The selected files of all shards.
        self.sources: dict[str, Source] = {}
        # For each subfolder that cannot be listed, why not.
        self.unlistable: dict[str, str] = {}
        self.holds_step_files = False
        self._identities: dict[str, str] = {}
        self._occupied: set[str] = set()
        pending = [(root, "", 0)]
        while pending:
            folder, name, parent_device = pending.pop()
            try:
                status = folder.stat()
                with os.scandir(folder) as scan:
                    entries = [(entry.name, entry.is_dir(follow_symlinks=False)) for entry in scan]
            except OSError as error:
                if not name:
                    cause = f"cannot list the folder: {error.strerror}. Nothing was removed."
                    raise UsageError(f"{as_text(str(root))}: {cause}") from error
                log_caught()
                self.unlistable[name] = error.strerror or "it gave no reason"
                continue
            # Device numbers change with every mount, so they are not kept.
            self._identities[name] = _MOUNT_POINT * (status.st_dev != parent_device) + str(status.st_ino)
            for entry, is_folder in entries:
                inner = f"{name}/{as_text(entry)}" if name else as_text(entry)
                if is_folder:
                    if scope.enters(inner):
                        pending.append((folder / entry, inner, status.st_dev))
                elif STEP_NAME.search(entry):
                    self._add(Source(folder / entry, inner, in_folder=True), scope)

    def occupied_folders(self) -> dict[str, str]:
        """The identity of each subfolder with a STEP file below it, for a later sweep's `emptied`."""
        return {name: self._identities[name] for name in self._occupied}

    def unlisted(self, name: str) -> bool:
        return any(folder in self.unlistable for folder in folders_of(name))

    def emptied(self, name: str, before: Mapping[str, str]) -> str | None:
        """The subfolder of a missing file that looks like an unmounted share, if there is one.

        Deleting files leaves their folder the one that it was. Unmounting puts another, bare one in its
        place, or takes the mount point away.
        """
        for folder in reversed(list(folders_of(name))):
            if folder not in self._occupied:
                then, now = before.get(folder, ""), self._identities.get(folder)
                if now != then if now else then.startswith(_MOUNT_POINT):
                    return folder
        return None

    def _add(self, source: Source, scope: Scope) -> None:
        self.holds_step_files = True
        self._occupied.update(folders_of(source.name))
        if scope.selects(source.name):
            self.sources[source.name] = source
