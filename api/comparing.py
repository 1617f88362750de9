"""Comparing two files, stored models or folders."""

from __future__ import annotations

import math
import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from ..atomic import explained, replacing
from ..errors import UsageError
from ..loader.load import Loaded
from ..loader.sources import Source, as_text, find_sources, search_folder
from ..progress import Progress
from ..rules.check import Checker
from ..store.models import Model, list_models
from ..store.waiting import in_threads
from .connected import Connected
from .viewing import page_path

# As in exploring.py, a check does not pay for these imports.
if TYPE_CHECKING:
    from ..revisions.diff import Diff
    from ..revisions.results import DiffResult

# Git gives this for a file that one side lacks.
_NOTHING = (os.devnull, "/dev/null")


class Comparing(Connected):
    def diff(
        self,
        old: str | Path,
        new: str | Path,
        *,
        tolerance: float | None = None,
        view: str | Path | None = None,
        names: tuple[str, str] | None = None,
    ) -> DiffResult:
        """Says what changed between two files or stored models, or between the files of two folders.

        `tolerance` is in millimetres. `view` names an HTML file that is to show the changes in 3D. `names` says what
        to call two files, in place of their paths. A file that was not stored before is not stored afterwards.
        """
        from ..revisions.folders import one_sided

        if tolerance is not None and not 1e-9 <= tolerance < math.inf:
            raise UsageError(f"the tolerance must be at least 1e-9 mm, not {tolerance}")
        page = page_path(view) if view else None
        is_folder = [Path(each).is_dir() for each in (old, new)]
        if any(is_folder) and not all(is_folder):
            raise UsageError(f"{as_text(str(old if is_folder[0] else new))}: is a folder, so the other must be one too")
        if all(is_folder) and page:
            raise UsageError("the view shows two files, and not two folders")
        if all(is_folder):
            return self._diff_folders(Path(old), Path(new), tolerance)
        labels = [as_text(str(each)) for each in names or (old, new)]
        if str(old) in _NOTHING or str(new) in _NOTHING:
            return one_sided(None, labels[1]) if str(old) in _NOTHING else one_sided(labels[0], None)
        checker = Checker(self.settings)
        given = [self._file_or_model(each) for each in (old, new)]

        def work(loaded: dict[str, Loaded]) -> DiffResult:
            tops = [each if isinstance(each, Model) else loaded[each.path] for each in given]
            diff = self._diff(tops, labels, checker, tolerance, self._progress)
            if page:
                from ..viewer.diff import diff_page

                self._progress.start("Writing the page")
                with explained(page), replacing(page) as stream:
                    stream.write(diff_page(diff, self.settings.chord_tolerance).encode())
            return diff.result

        sources = {each.path: each for each in given if isinstance(each, Source)}
        return self._connection.borrow(list(sources.values()), checker, work)

    def _file_or_model(self, name: str | Path) -> Source | Model:
        return find_sources([name])[0] if Path(name).exists() else self._connection.find(name)

    def _diff_folders(self, old: Path, new: Path, tolerance: float | None) -> DiffResult:
        from ..revisions.folders import FolderPairs

        pairs, checker = FolderPairs(search_folder(old), search_folder(new)), Checker(self.settings)
        if not pairs.names:
            raise UsageError(f"no STEP file (.stp, .step, .p21, .stpz) in {old} or {new}")

        def work(loaded: dict[str, Loaded]) -> DiffResult:
            def compare(before: Source, after: Source) -> DiffResult:
                tops = [loaded[before.path], loaded[after.path]]
                return self._diff(tops, [before.name, after.name], checker, tolerance, self._progress).result

            # Together they take few queries, and the results are stored.
            checker.check(self._store, list(loaded), self._progress)
            return pairs.result(as_text(str(old)), as_text(str(new)), compare)

        return self._connection.borrow(pairs.to_load, checker, work)

    def _diff(
        self,
        tops: Sequence[Loaded | Model],
        names: list[str],
        checker: Checker,
        tolerance: float | None,
        progress: Progress,
    ) -> Diff:
        from ..history.two_checks import finding_changes
        from ..revisions.diff import Diff
        from ..revisions.snapshot import read_snapshot

        store = self._store
        for top, name in zip(tops, names, strict=True):
            if isinstance(top, Loaded) and top.error:
                raise UsageError(f"{name}: {top.error}")
        progress.start("Reading the models")
        old, new = in_threads(2, lambda i: read_snapshot(store, list_models(store, [tops[i].key])[0], names[i]), (0, 1))
        check = checker.check(store, list({file.path: None for file in old.files + new.files}), progress)
        progress.start("Comparing")
        diff = Diff(old, new, tolerance)
        diff.result.findings = finding_changes(diff, old, new, check, checker)
        return diff
