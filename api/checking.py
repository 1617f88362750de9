"""Loading, listing, removing and checking models, and waiving their findings."""

from __future__ import annotations

import datetime
import shutil
import tempfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ..errors import UsageError
from ..history.judge import Judge
from ..loader.external import remove_with_references
from ..loader.load import Loaded
from ..loader.sources import find_sources
from ..loader.stored_files import find_model, out_of_reach, select_models
from ..reports.text.terminal import short_path
from ..rules.catalogue import Rule, find_rule, matching
from ..rules.check import Checker
from ..rules.examples import ExampleResult, find_examples, judge_example
from ..rules.policy import catalogue_of
from ..rules.results import CheckResult, Waiver
from ..rules.settings import Settings
from ..store.models import Model, list_models, longer_names, told_apart
from .connected import Connected, Paths, listed

EXAMPLES = Path(__file__).parent.parent / "examples" / "models"


class Checking(Connected):
    def load(self, *paths: Paths) -> list[Loaded]:
        """Loads the new and changed files among these files and folders, and those that they refer to."""
        loaded = self._connection.load_paths(listed(*paths), fill=True)
        longer = longer_names({each.path: each.name for each in loaded})
        return [replace(each, name=longer.get(each.path, each.name)) for each in loaded]

    def check(
        self, *paths: Paths, afresh: bool = False, baseline: str | Path | None = None, update_baseline: bool = False
    ) -> CheckResult:
        """Loads what is new or changed, and checks it. With no path, does that for the file of every stored model.

        Stored results are used where neither the model nor the rule has changed, unless `afresh` is set.
        With a `baseline`, the result is a `BaselineResult`, which fails only for findings that are not in it.
        """
        judge = Judge(self.settings, self._progress)
        if not baseline:
            if update_baseline:
                raise UsageError("--update-baseline needs --baseline FILE")
            return self._check(judge, paths, afresh)
        from ..history.against_baseline import against_baseline
        from ..history.baseline import Baseline

        known = Baseline(Path(baseline), may_be_missing=update_baseline)
        result = self._check(judge, paths, afresh)
        return against_baseline(self._store, result, judge.checker, known, self._progress, update=update_baseline)

    def waive(
        self,
        file: str | Path,
        rule: str,
        *instances: int,
        reason: str,
        until: datetime.date | str | None = None,
        author: str | None = None,
    ) -> list[Waiver]:
        """Accepts the rule's finding about each of these instances, and writes that to the file of waivers.

        A rule with just one finding needs no instance. The author defaults to git's `user.name`, or else the login.
        """
        from ..history.waiving import Terms, choose_findings, waive

        terms, judge = Terms.of(reason, until, author), Judge(self.settings, self._progress)
        if (found := judge.checker.rule(rule)).reads_collisions:
            judge = Judge(self.settings.replace(thorough=True), self._progress)
        path = self._connection.find(file).path
        [model] = judge.checker.check(self._store, [path], self._progress).models
        waivers = waive(judge.waivers, model, choose_findings(model, found, instances), terms)
        self._progress.note(f"Wrote {short_path(str(judge.waivers.path))}.")
        if terms.until and terms.until < datetime.date.today():
            self._progress.note(f"{terms.until} has passed, so the waiver has expired already.")
        return waivers

    def warm_up(self) -> None:
        """Has the server plan the queries of a check now, by checking some small examples. None of them stays."""
        checker = Checker(Settings())
        with tempfile.TemporaryDirectory() as folder:
            sources = find_sources([shutil.copytree(EXAMPLES, Path(folder, "examples"))])
            self._connection.borrow(
                sources, checker, lambda loaded: checker.check(self._store, list(loaded), self._progress)
            )

    def _check(self, judge: Judge, paths: Sequence[Paths], afresh: bool) -> CheckResult:
        if paths:
            loaded = [each.path for each in self._connection.load_paths(listed(*paths), judge.checker, fill=True)]
            return judge.finish(judge.checker.check(self._store, loaded, self._progress, afresh=afresh))
        if not (models := list_models(self._store)):
            self._progress.note("No model is stored, so nothing was checked. Give a file or a folder.")
        return judge.finish(self._connection.check_stored(judge.checker, models, afresh=afresh))

    def models(self, *, unique_names: bool = False) -> list[Model]:
        """Lists the stored models. With `unique_names`, namesakes get as much of their paths as tells them apart."""
        models = self._connection.compared(list_models(self._store))
        models = told_apart(models) if unique_names else models
        return [replace(model, out_of_reach=True) if out_of_reach(model) else model for model in models]

    def model(self, name: str | Path) -> Model:
        """Finds a stored model by its path, its name, the end of its path, or its key. It loads nothing."""
        [model] = self._connection.compared([find_model(list_models(self._store), name)])
        return replace(model, out_of_reach=out_of_reach(model))

    def remove(self, *names: Paths, missing: bool = False, all: bool = False) -> list[Model]:
        """Removes models from the repository, and none if a name is wrong. Their files stay.

        A folder stands for the models below it. `missing` keeps to those whose files are out of reach.
        """
        if all and (names or missing):
            raise UsageError("--all removes every model, so it takes no name and no --missing")
        # An empty list names no model.
        wanted, stored = listed(*names), told_apart(list_models(self._store))
        chosen = select_models(stored, wanted) if wanted or (not names and (missing or all)) else []
        chosen = [replace(model, out_of_reach=out_of_reach(model)) for model in chosen]
        chosen = [model for model in chosen if model.out_of_reach or not missing]
        remove_with_references(self._store, [model.key for model in chosen])
        return chosen

    def rules(self, *patterns: str) -> list[Rule]:
        """Lists the built-in rules and those of the settings' folders and schemas, or those that match a pattern."""
        rules = catalogue_of(self.settings)
        wanted = matching(rules, patterns)
        return [rule for rule in rules if not patterns or rule.id in wanted]

    def rule(self, name: str) -> Rule:
        """Finds a rule by its id, or reads it from its `.cypher` file."""
        return self._rule_and_settings(name)[0]

    def test_rule(self, name: str, *paths: str | Path) -> list[ExampleResult]:
        """Runs one rule on the `pass-*`, `fail-*` and `na-*` files under the paths.

        The paths default to the folder beside the rule's file that has its name. The files are not kept.
        """
        rule, settings = self._rule_and_settings(name)
        sources = find_examples(paths or [rule.file.path.with_suffix("")])
        checker = Checker(settings.replace(select=[rule.id], ignore=[], per_path_ignores={}))
        before = {model.path for model in list_models(self._store)}
        loaded = self._connection.load(sources, checker)
        try:
            result = checker.check(self._store, [each.path for each in loaded], self._progress)
        finally:
            remove_with_references(self._store, [each.key for each in loaded if each.path not in before])
        return [judge_example(rule.id, model) for model in result.models]

    def _rule_and_settings(self, name: str) -> tuple[Rule, Settings]:
        """The settings include the rule, if it is named by its file."""
        if not str(name).lower().endswith(".cypher"):
            return find_rule(self.rules(), name), self.settings
        settings, path = self.settings.replace(rules=[*self.settings.rules, name]), Path(name).resolve()
        if not (found := [rule for rule in catalogue_of(settings) if rule.file.path == path]):
            raise UsageError(f"{name}: is not a file")
        return found[0], settings
