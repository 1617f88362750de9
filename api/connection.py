"""The connection of a `Repository`, and the models that it finds and loads through it."""

from __future__ import annotations

import contextlib
import threading
from collections.abc import Callable, Sequence, Set
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from ..errors import ServerError, UsageError
from ..loader.ahead import Ahead
from ..loader.external import load_with_references, remove_with_references
from ..loader.load import Loaded, load
from ..loader.options import ReadOptions
from ..loader.sources import Source, expanded, find_sources, sizes_of
from ..loader.stored_files import NotStoredError, changed_files, find_model, is_named_by, names_several, out_of_reach
from ..log import log_caught
from ..progress import Progress
from ..rules.check import Checker
from ..rules.results import CheckResult
from ..rules.settings import Settings
from ..server.private import PrivateServer
from ..store.address import Address
from ..store.connection import Store
from ..store.format import is_empty, prepare
from ..store.lifecycle import clear_leftovers, visiting
from ..store.models import Model, list_models, read_files
from ..store.planning import planning_ahead
from ..wording import some_of

T = TypeVar("T")
# Another command may borrow the same file, and so replace or remove its model meanwhile.
_BORROWING_ATTEMPTS = 5
# From about this size on, the bulk importer saves more time than its own start takes.
_BULK_BYTES = 40_000_000


class Connection:
    """Any number of threads may use it at once. Nothing is started or connected until it is needed."""

    def __init__(self, server: PrivateServer, shared: Address | None, settings: Settings, progress: Progress) -> None:
        self.settings, self.progress = settings, progress
        self._server, self._shared = server, shared
        self._store: Store | None = None
        self._opening = threading.RLock()
        # The private server's process when the store was opened, and the threads that have used the store since.
        self._pid: int | None = None
        self._users: set[int] = set()
        # Threads that ask for one file at once must not each load it, and so replace the model that another reads.
        self._finding = threading.Lock()

    @property
    def store(self) -> Store:
        with self._opening:
            if self._store and not self._shared and self._server.status().pid != self._pid:
                self.close()
            self._users.add(threading.get_ident())
            if not self._store:
                store = Store(self._shared or Address.private(self._server, self.progress))
                try:
                    prepare(store)
                    clear_leftovers(store)
                except BaseException:
                    store.close()
                    raise
                self._store, self._pid = store, None if self._shared else self._server.status().pid
            return self._store

    def close(self) -> None:
        with self._opening:
            if self._store:
                self._store.close()
                self._store = None
                self._users.clear()

    def is_empty_and_private(self) -> bool:
        return not self._shared and (not self._server.has_store() or is_empty(self.store))

    def fill(self, sources: Sequence[Source]) -> set[str]:
        """Imports the files in bulk if the repository is empty and that pays. Returns the keys of their models.

        A load of the same files must follow. The caller must not hold on to the `store`, which this may close.
        """
        if self._shared or sum((sizes := sizes_of(sources)).values()) < _BULK_BYTES:
            return set()
        with self._opening:
            if self._users - {threading.get_ident()} or not self.is_empty_and_private():
                return set()
            from .first_fill import first_fill

            self.close()
            return first_fill(self._server, sizes, self._read_options(), self.progress)

    def find(self, name: str | Path) -> Model:
        """Finds the model of the file at this path, or else the stored one of this name, and brings it up to date."""
        with self._finding:
            try:
                found = find_model(list_models(self.store), name)
            except NotStoredError:
                log_caught()
                key = self.load_paths([name])[0].key
            else:
                loaded = self._load_changed(list(read_files(self.store, found.key)))
                key = next((each.key for each in loaded if each.path == found.path), found.key)
            if not (files := self.compared(list_models(self.store, read_files(self.store, key)))):
                raise ServerError(f"{name} was replaced or removed meanwhile. Run the command again.")
        for file in files:
            if file.edited:
                self.progress.note(f"{file.name} was edited in the graph. This is about the edit, not about its file.")
            elif out_of_reach(file):
                self.progress.note(f"{file.path} is missing. This is about what it held when it was loaded.")
        return next(file for file in files if file.key == key)

    def find_all(self, name: str | Path) -> list[Model]:
        """Works as `find` does, but also takes a folder or a pattern, and loads the STEP files that it names."""
        if not names_several(name):
            return [self.find(name)]
        with self._finding:
            sources = find_sources([name]) if Path(name).is_dir() or expanded(Path(name)) != [Path(name)] else []
            paths = {each.path for each in self.load(sources, follow=True)} if sources else set[str]()
            stored = list_models(self.store)
            if not (chosen := [model for model in stored if model.path in paths or is_named_by(model, name)]):
                raise UsageError(f"{name}: names no STEP file and no stored model")
            self._load_changed([model.key for model in chosen if model.path not in paths])
            paths = {model.path for model in chosen}
            models = self.compared([model for model in list_models(self.store) if model.path in paths])
        for cause, some in (
            ("Edited in the graph", [model.name for model in models if model.edited]),
            ("As last loaded, since the file is missing", [model.name for model in models if out_of_reach(model)]),
            ("Cannot be read", [model.name for model in models if not model.readable]),
        ):
            if some:
                self.progress.note(f"{cause}: {some_of(some)}.")
        return models

    def compared(self, models: list[Model]) -> list[Model]:
        """Lists these models again once it is known which of them a query has edited. Their short paths are current."""
        if not (suspects := [model for model in models if model.edited]):
            return models
        from ..loader.edits import compare_with_files

        compare_with_files(self.store, suspects, self._read_options(), self.progress)
        return list_models(self.store, (model.key for model in models))

    def load_paths(
        self, paths: Sequence[str | Path], checker: Checker | None = None, *, fill: bool = False
    ) -> list[Loaded]:
        if not (sources := find_sources(paths)):
            raise UsageError(f"no STEP file (.stp, .step, .p21, .stpz) in {', '.join(map(str, paths)) or 'no path'}")
        added = self.fill(sources) if fill else ()
        loaded = self.load(sources, checker, follow=True)
        return [replace(each, action="added") if each.key in added and not each.error else each for each in loaded]

    def borrow(self, sources: list[Source], checker: Checker, work: Callable[[dict[str, Loaded]], T]) -> T:
        """Does some work on the models of these files, which it gets by path. Those that were not stored go again."""
        store, attempts = self.store, _BORROWING_ATTEMPTS
        while True:
            stored = {model.path: model for model in list_models(store)}
            # A stored model keeps its name.
            kept = [
                replace(each, name=stored[each.path].name, in_folder=False) for each in sources if each.path in stored
            ]
            with visiting(store) as visitors:
                loaded: list[Loaded] = []
                try:
                    loaded += self.load(kept, checker, follow=True) if kept else []
                    if others := [each for each in sources if each.path not in stored]:
                        loaded += self.load(others, checker, follow=True, visitors=visitors)
                    return work({each.path: each for each in loaded})
                except Exception:
                    keys, attempts = {each.key for each in loaded}, attempts - 1
                    if not attempts or len(list_models(store, keys)) == len(keys):
                        raise
                    log_caught()
                finally:
                    if visitors:
                        remove_with_references(store, list(visitors), visitors_only=True)

    def load(
        self,
        sources: list[Source],
        checker: Checker | None = None,
        *,
        follow: bool = False,
        visitors: set[str] | None = None,
    ) -> list[Loaded]:
        """Loads what is new or changed. Meanwhile the queries of the `checker` that will follow are planned."""
        options = self._read_options()
        must_start = not self._shared and not self._server.status().running
        ahead = Ahead(sizes_of(sources) if must_start else {}, options)
        with contextlib.closing(ahead), planning_ahead(store := self.store) as plan:

            def on_read(labels: Set[str]) -> None:
                from ..measurements.totals import QUERIES

                plan((query, {"keys": [""]}) for query in QUERIES)
                if checker:
                    plan(checker.first_queries(labels))

            loaded = load_with_references(
                store,
                sources,
                lambda some: load(store, some, options, self.progress, on_read, ahead, visitors),
                follow=follow,
            )
        if not (suspects := [each.key for each in loaded if each.edited]):
            return loaded
        edited = {model.key for model in self.compared(list_models(store, suspects)) if model.edited}
        return [replace(each, edited=each.key in edited) for each in loaded]

    def check_stored(self, checker: Checker, models: list[Model], *, afresh: bool = False) -> CheckResult:
        """Checks stored models. One whose file has changed is loaded again, and one out of reach is marked."""
        gone = {model.key for model in models if out_of_reach(model)}
        loaded = self._load_changed([model.key for model in models], checker)
        self.compared(models)
        paths = dict.fromkeys(each.path for each in (*models, *loaded))
        result = checker.check(self.store, list(paths), self.progress, afresh=afresh)
        for model in result.models:
            if model.key in gone:
                model.out_of_reach = True
                model.not_checked.append("whether the file has changed since it was loaded: it is out of reach")
        return result

    def changed(self, keys: Sequence[str]) -> list[Source]:
        """Finds the files of these models that no longer hold what was loaded."""
        return changed_files(self.store, keys, self._read_options())

    def _load_changed(self, keys: Sequence[str], checker: Checker | None = None) -> list[Loaded]:
        changed = self.changed(keys)
        return self.load(changed, checker, follow=True) if changed else []

    def _read_options(self) -> ReadOptions:
        schemas = self.settings.schemas
        if self.settings.express:
            from ..express.library import unknown_to_the_loader

            given = {path.resolve() for path in schemas}
            schemas = schemas + [p for p in unknown_to_the_loader(self.settings.express) if p.resolve() not in given]
        return ReadOptions(self.settings.encoding, schemas)
