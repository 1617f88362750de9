"""Repairing files."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeVar

from ..errors import UsageError
from ..history.judge import Judge
from ..loader.load import Loaded
from ..loader.sources import Source
from ..repair.results import Form, RepairResult
from ..rules.catalogue import load_rules, matching
from ..rules.check import Checker
from ..rules.results import ModelResult
from ..store.connection import Store
from .connected import Connected

T = TypeVar("T")


class Repairing(Connected):
    def repair(
        self,
        path: str | Path,
        output: str | Path | None = None,
        *,
        dry_run: bool = False,
        select: Sequence[str] = (),
        tolerance: float | None = None,
        cap: bool = False,
        form: Form | None = None,
    ) -> RepairResult:
        """Writes a mended copy of a file, or of each STEP file in a folder, and checks it. No point is moved.

        `select` limits the edits to the findings of some rules. `tolerance` is the widest gap to stitch, in
        millimetres. `cap` closes flat openings. `form` converts the surface models to ISO 10303-508 or 509.
        A file that was not stored before is not stored afterwards.
        """
        # As in exploring.py, a check does not pay for these imports.
        from ..repair.files import Checks, repair_files, targets_of
        from ..repair.work import Options

        if tolerance is not None and not 0 < tolerance < math.inf:
            raise UsageError(f"the tolerance must be above 0 mm, not {tolerance}")
        if form not in (None, "508", "509"):
            raise UsageError(f"a surface model can be written as '508' or '509', and not as {form!r}")
        if not output and not dry_run:
            raise UsageError("name the file or folder to write with -o, or ask for --dry-run")
        patterns = [select] if isinstance(select, str) else list(select)
        options = Options(frozenset(matching(load_rules(), patterns)), tolerance, cap, form)
        targets = targets_of(Path(path), Path(output) if output else None)
        judge, guard = Judge(self.settings, self._progress), Checker(self.settings.replace(select=[], ignore=[]))

        def verdicts(sources: Sequence[Source]) -> list[ModelResult]:
            def check(loaded: dict[str, Loaded]) -> list[ModelResult]:
                return judge.finish(judge.checker.check(self._store, list(loaded), self._progress)).models

            return self._connection.borrow(list(sources), judge.checker, check) if sources else []

        def trial(source: Source, work: Callable[[Store, ModelResult], T]) -> T:
            def check(_: dict[str, Loaded]) -> T:
                return work(self._store, guard.check(self._store, [source.path], self._progress).models[0])

            return self._connection.borrow([source], guard, check)

        files = repair_files(targets, options, Checks(verdicts, trial), self.settings.encoding, dry_run=dry_run)
        return RepairResult(files, dry_run)
