"""Prepares files for Neo4j's bulk importer, and completes their models once the imported store runs."""

from __future__ import annotations

import contextlib
import pickle
import tempfile
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import chain
from pathlib import Path

from ..log import log_caught
from ..measurements.pictures import link_pictures
from ..progress import Progress
from ..store.connection import Row, Store
from ..store.lifecycle import pending_models, pending_properties
from .csv_rows import Rows, as_csv
from .fragments import MODEL, Fragment, NodeGroup, Updates
from .jobs import Jobs
from .load import model_properties
from .options import ReadOptions
from .prepare import OnStep, PreparedFile, prepare
from .sources import Sizes, Source
from .writer import Writer

# The importer's ids have 56 bits: these for a node within its model, with a sign, and the rest for the model.
_ID_BITS = 36
_MOST_FILES = 2 ** (56 - _ID_BITS)
_LARGEST_ID = 2 ** (_ID_BITS - 1) - 1
_PREPARING_SHARE = 0.85
_PUBLISHED_AT_ONCE = 2000
# A worker sends its rows once it has about so many bytes of them.
_MESSAGE_BYTES = 4_000_000


class _Spool:
    """Keeps fragments on disk, in a file that goes when it is closed or its process dies."""

    def __init__(self, folder: Path) -> None:
        self._file = tempfile.TemporaryFile(dir=folder)  # noqa: SIM115
        self._count = 0

    def add(self, fragment: Fragment) -> None:
        pickle.dump(fragment, self._file, pickle.HIGHEST_PROTOCOL)
        self._count += 1

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[Fragment]:
        self._file.seek(0)
        return (pickle.load(self._file) for _ in range(self._count))

    def close(self) -> None:
        self._file.close()


class Bulk:
    """A file that it cannot take, such as an unreadable one, is left to the load that follows."""

    def __init__(self, folder: Path, options: ReadOptions) -> None:
        self._folder, self._options = folder, options
        self._csv_files: dict[tuple[str, bool], Path] = {}
        # It outlives the folder.
        self._rest = _Spool(folder.parent)
        self._lock = threading.Lock()
        self._models: dict[str, Row] = {}
        self._meshes: list[tuple[str, int]] = []

    def close(self) -> None:
        self._rest.close()

    def write_csv(self, sizes: Sizes, progress: Progress) -> bool:
        """Returns whether there is anything to import."""
        numbers = dict(zip(sizes, range(_MOST_FILES), strict=False))
        jobs = Jobs({source: sizes[source] for source in numbers}, progress)
        jobs.run(f"Reading {len(numbers):,} files", lambda group: self._add(group, numbers, jobs))
        return bool(self._models)

    def complete(self, store: Store, progress: Progress) -> set[str]:
        """Writes what CSV could not hold, and makes the models visible. Returns their keys."""
        progress.start("Completing the models", len(self._rest))
        keys = list(self._models)
        with pending_models(store, imported=keys) as pending:
            with Writer(store, pending) as writer:
                for fragment in self._rest:
                    writer.add(fragment)
                    progress.advance(1)
            link_pictures(store, self._meshes)
            for start in range(0, len(keys), _PUBLISHED_AT_ONCE):
                pending.publish({key: self._models[key] for key in keys[start : start + _PUBLISHED_AT_ONCE]})
        return set(keys)

    def _add(self, group: Sizes, numbers: dict[Source, int], jobs: Jobs) -> None:
        started, has_begun = time.monotonic(), False

        def receive(message: tuple[list[Rows], list[Fragment]]) -> None:
            nonlocal has_begun
            has_begun = True
            self._append(*message)

        arguments = group, {each: numbers[each] for each in group}, self._options, pending_properties(), self._folder
        try:
            files = jobs.call(_spell, arguments, receive, jobs.stage(sum(group.values())))
        except Exception:
            if has_begun:
                raise
            # The load that follows meets it again, and knows which file to blame.
            log_caught()
            return
        seconds = {"load_seconds": round(time.monotonic() - started, 3)}
        for key, file in files.items():
            self._models[key] = model_properties(file, self._options) | seconds
            self._meshes += ((key, mesh) for mesh in file.meshes)

    def _append(self, all_rows: list[Rows], rest: list[Fragment]) -> None:
        with self._lock:
            for header, is_multiline, text in all_rows:
                kind = "nodes" if header.startswith(":ID") else "relationships"
                name = f"{kind}-{len(self._csv_files)}{'-multiline' * is_multiline}.csv"
                with self._csv_files.setdefault((header, is_multiline), self._folder / name).open("ab") as stream:
                    stream.write(text if stream.tell() else f"{header}\n".encode() + text)
            for fragment in rest:
                self._rest.add(fragment)


def _spell(
    sizes: Sizes,
    numbers: dict[Source, int],
    options: ReadOptions,
    pending: Row,
    folder: Path,
    send: Callable[[tuple[list[Rows], list[Fragment]]], None],
    on_step: OnStep,
) -> dict[str, PreparedFile]:
    """Prepares some files, and sends their rows. A large one waits on disk until its measurements are known."""
    updates, too_high = Updates(), set[str]()

    def look_at(fragment: Fragment) -> None:
        if any(max(group.ids) > _LARGEST_ID for group in fragment.nodes):
            too_high.add(fragment.key)

    def overflow(fragment: Fragment) -> None:
        look_at(fragment)
        (updates if fragment.updates else spool).add(fragment)

    with contextlib.closing(_Spool(folder)) as spool:
        files, held = prepare(sizes, {}, options, overflow, lambda share: on_step(_PREPARING_SHARE * share))
        for fragment in held:
            look_at(fragment)
        taken = {file.key: file for file in files if file.key and file.key not in too_high}
        models = [
            Fragment(key, [NodeGroup(["StepgraphPending"], [MODEL], {}, {}, [pending | {"key": key}])]) for key in taken
        ]
        texts: dict[tuple[str, bool], list[bytes]] = defaultdict(list)
        rest: list[Fragment] = []
        waiting, total = 0, len(spool) + len(held) + len(models)
        for done, fragment in enumerate(chain(map(updates.applied, spool), held, models), 1):
            if file := taken.get(fragment.key):
                all_rows, left_out = as_csv(fragment, (numbers[file.source] << _ID_BITS) + _LARGEST_ID)
                rest += [left_out] if left_out else []
                for rows in all_rows:
                    texts[rows.header, rows.is_multiline].append(rows.text)
                    waiting += len(rows.text)
            if waiting >= _MESSAGE_BYTES or done == total:
                send(([Rows(*kind, b"".join(some)) for kind, some in texts.items()], rest))
                texts.clear()
                rest, waiting = [], 0
                on_step(_PREPARING_SHARE + (1 - _PREPARING_SHARE) * done / total)
    return taken
