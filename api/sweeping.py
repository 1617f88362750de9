"""Sweeps and audits."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import UsageError
from ..history.judge import Judge
from ..loader.stored_files import select_models
from ..store.connection import Store
from ..store.models import list_models
from .connected import Connected, Paths, listed

# As in exploring.py, a check does not pay for these imports.
if TYPE_CHECKING:
    from ..audit.results import AuditResult
    from ..history.results import SweepResult


class Sweeping(Connected):
    def sweep(
        self,
        folder: str | Path,
        *,
        include: Sequence[str] = (),
        exclude: Sequence[str] = (),
        shard: str | None = None,
        dry_run: bool = False,
        allow_empty: bool = False,
        fail_on_new: bool = False,
        baseline: str | Path | None = None,
        update_baseline: bool = False,
        deliver: Callable[[SweepResult], None] | None = None,
    ) -> SweepResult:
        """Brings the repository in line with a folder, checks it, and says what is new and what is fixed.

        `include` replaces the settings' patterns, and `exclude` adds to theirs. `deliver` gets the result
        before the sweep is recorded: if it raises, the next sweep reports the same findings as new.
        """
        from ..history.baseline import Baseline
        from ..history.listing import Listing
        from ..history.scope import Scope
        from ..history.survey import require_folder
        from ..history.sweep import Sweep, SweepOptions

        scope = Scope(
            _patterns(include) or self.settings.sweep_include,
            self.settings.sweep_exclude + _patterns(exclude),
            shard,
        )
        if update_baseline and not baseline:
            raise UsageError("--update-baseline needs --baseline FILE")
        if update_baseline and (dry_run or scope.shard):
            raise UsageError("--update-baseline needs a whole sweep, without --dry-run or --shard")
        options = SweepOptions(
            root=require_folder(folder),
            scope=scope,
            dry_run=dry_run,
            allow_empty=allow_empty,
            fail_on_new=fail_on_new,
            baseline=Baseline(Path(baseline), may_be_missing=update_baseline) if baseline else None,
            update_baseline=update_baseline,
        )
        judge = Judge(self.settings, self._progress)

        def connect() -> Store:
            if not dry_run and self._connection.is_empty_and_private():
                found = Listing(options.root, scope).sources
                self._connection.fill([source for name, source in sorted(found.items()) if scope.owns(name)])
            return self._store

        sweep = Sweep(connect, options, self.settings, self._progress)
        deliver = deliver or (lambda _: None)
        if dry_run:
            return sweep.preview(deliver)
        return sweep.run(lambda sources: self._connection.load(sources, judge.checker), judge, deliver)

    def audit(self, *selection: Paths, worst: int = 10) -> AuditResult:
        """Compares stored models: those named and those below the given folders, or else all.

        A file that has changed is loaded again, and rules are run where no current result is stored.
        """
        from ..audit.audit import audit

        if worst < 0:
            raise UsageError(f"the number of worst models cannot be {worst}")
        judge = Judge(self.settings, self._progress)
        if not (stored := list_models(self._store)):
            raise UsageError("no model is stored yet. `stepgraph sweep DIR` or `stepgraph load PATH` adds some.")
        models = select_models(stored, listed(*selection))
        check_stored = self._connection.check_stored
        return audit(self._store, lambda: judge.finish(check_stored(judge.checker, models)), worst, self._progress)


def _patterns(patterns: Sequence[str]) -> list[str]:
    return [patterns] if isinstance(patterns, str) else list(patterns)
