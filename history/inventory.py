"""What the graph knows of a swept folder's files: their models, and their content at the last sweep.

The two differ after a `check`, a `load` or an interrupted sweep, so each file has a record of its own.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import msgspec

from ..loader.sources import STEP_NAME, Source, as_text, prefix_of, sha256, size_of, stamp
from ..log import carrying_on
from ..store.connection import Row, Store, Transaction

# Shards take turns, so that none reads half of another's moves.
_LOCK = "MERGE (folder:StepgraphFolder {path: $folder}) SET folder.used_at = timestamp()"
_READ = """
RETURN COLLECT { MATCH (folder:StepgraphFolder {path: $folder}) RETURN folder.subfolders }[0] AS subfolders,
  COLLECT {
    MATCH (file:StepgraphFile {folder: $folder}) WHERE file.name IS NOT NULL
    RETURN [file.name, file.size, file.sha256, file.stamp, file.solids, file.moved_from]
  } AS files,
  COLLECT {
    MATCH (model:StepgraphModel) WHERE model.path STARTS WITH $prefix AND NOT model:StepgraphPending
    RETURN [model.path, model.key, model.size, model.sha256, model.stamp, model.readable, model.complete,
      model.members]
  } AS models
"""
# Another shard may have made the move already.
_MOVE = """
UNWIND $rows AS row
WITH row WHERE NOT EXISTS { (:StepgraphFile {folder: $folder, name: row.name}) }
CALL (row) {
  MATCH (model:StepgraphModel {path: $prefix + row.old_path}) USING INDEX SEEK model:StepgraphModel(path)
  WHERE NOT EXISTS { (:StepgraphModel {path: $prefix + row.path}) }
  SET model.path = $prefix + row.path, model.name = row.name
}
CALL (row) {
  MATCH (finding:StepgraphSweptFinding {folder: $folder, model: row.old})
  USING INDEX SEEK finding:StepgraphSweptFinding(folder, model)
  SET finding.model = row.name
}
MERGE (file:StepgraphFile {folder: $folder, name: row.old})
SET file.name = row.name, file.moved_from = coalesce(file.moved_from, row.old),
  file.size = row.size, file.sha256 = row.sha256
"""
_WRITE = """
UNWIND $rows AS row
MERGE (file:StepgraphFile {folder: $folder, name: row[0]})
SET file.size = row[1], file.sha256 = row[2], file.stamp = row[3], file.solids = row[4],
  file.moved_from = null, file.revision = null
"""
_FORGET = """
UNWIND $names AS name
MATCH (file:StepgraphFile {folder: $folder, name: name}) USING INDEX SEEK file:StepgraphFile(folder, name)
DELETE file
"""
_SET_SUBFOLDERS = "MATCH (folder:StepgraphFolder {path: $folder}) SET folder.subfolders = $subfolders"


class Content(NamedTuple):
    size: int
    sha256: str


class FileRecord(NamedTuple):
    size: int
    sha256: str
    # Only for an unreadable file, since its model does not speak for its bytes.
    stamp: str | None = None
    # When it was last checked. Earlier releases did not record it.
    solids: int | None = None
    # Until a sweep has reported the move.
    moved_from: str | None = None

    @property
    def content(self) -> Content:
        return Content(self.size, self.sha256)


class StoredModel(NamedTuple):
    key: str
    size: int
    sha256: str
    stamp: str
    readable: bool
    complete: bool
    # As in `Loaded`. None if the release that stored it did not look.
    members: list[str] | None

    @property
    def content(self) -> Content:
        return Content(self.size, self.sha256)


@dataclass(frozen=True)
class Inventory:
    """Everything is keyed by its name in the folder."""

    folder: str
    files: dict[str, FileRecord]
    models: dict[str, StoredModel]
    subfolders: dict[str, str]

    @classmethod
    def read(cls, store: Store, root: Path, *, lock: bool) -> Inventory:
        folder = as_text(str(root))
        prefix = prefix_of(folder)

        def locked(tx: Transaction) -> list[Row]:
            tx.run(_LOCK, folder=folder)
            return tx.run(_READ, folder=folder, prefix=prefix)

        [row] = store.transact(locked) if lock else store.read(_READ, folder=folder, prefix=prefix)
        return cls(
            folder,
            {name: FileRecord(*rest) for name, *rest in row["files"]},
            {
                path[len(prefix) :].replace(os.sep, "/"): StoredModel(*rest)
                for path, *rest in row["models"]
                # A file with another extension was loaded by name, and no listing would hold it.
                if STEP_NAME.search(path)
            },
            msgspec.json.decode(row["subfolders"] or "{}", type=dict[str, str]),
        )

    def path_of(self, name: str) -> str:
        return prefix_of(self.folder) + name.replace("/", os.sep)

    def source_of(self, name: str) -> Source:
        return Source(Path(self.path_of(name)), name, in_folder=True)

    def content_of(self, source: Source) -> Content | None:
        """Of the file as it is now. It is hashed only if no stamp vouches for it."""
        with carrying_on(OSError):
            now = stamp(source.file.stat())
            if (model := self.models.get(source.name)) and model.readable and model.stamp == now:
                return model.content
            if (record := self.files.get(source.name)) and record.stamp == now:
                return record.content
            with source.open() as stream:
                return Content(size_of(stream), sha256(stream))
        return None

    def members_of(self, source: Source) -> list[str]:
        """As `Source.members`. The file is opened only if no stamp vouches for it."""
        with carrying_on(OSError):
            model = self.models.get(source.name)
            if model and model.members is not None and model.stamp == stamp(source.file.stat()):
                return model.members
        return source.members()

    def move(self, store: Store, moves: Mapping[str, tuple[str, Content]]) -> None:
        """For each new name, renames the old one's model, record and findings, all in one step."""
        rows = [
            {
                "name": name,
                "path": name.replace("/", os.sep),
                "old": old,
                "old_path": old.replace("/", os.sep),
            }
            | content._asdict()
            for name, (old, content) in moves.items()
        ]

        def work(tx: Transaction) -> None:
            tx.run(_LOCK, folder=self.folder)
            tx.run(_MOVE, folder=self.folder, prefix=prefix_of(self.folder), rows=rows)

        store.transact(work)

    def update(
        self,
        tx: Transaction,
        files: Mapping[str, FileRecord],
        removed: Iterable[str],
        subfolders: dict[str, str],
    ) -> None:
        """Writes what differs from this inventory."""
        tx.run(_LOCK, folder=self.folder)
        if rows := [[name, *record[:4]] for name, record in files.items() if record != self.files.get(name)]:
            tx.run(_WRITE, folder=self.folder, rows=rows)
        if names := list(removed):
            tx.run(_FORGET, folder=self.folder, names=names)
        if subfolders != self.subfolders:
            tx.run(_SET_SUBFOLDERS, folder=self.folder, subfolders=msgspec.json.encode(subfolders).decode())
