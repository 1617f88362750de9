"""Loading, listing, removing and checking models."""

from __future__ import annotations

from pathlib import Path

from ..errors import UsageError
from ..loader.external import load_with_references, remove_with_references
from ..loader.load import Loaded, ReadOptions, load
from ..loader.sources import Source, find_sources
from ..rules.catalogue import Rule, find_rule, load_rules, matching
from ..rules.check import Checker
from ..rules.examples import ExampleResult, find_examples, judge_example
from ..rules.results import CheckResult
from ..store.models import Model, find_model, list_models
from .connected import Connected


class Checking(Connected):
    def load(self, *paths: str | Path) -> list[Loaded]:
        """Loads the new and changed files among these files and folders, and those that they refer to."""
        return self._load(self._sources(paths), follow=True)

    def check(self, *paths: str | Path, afresh: bool = False) -> CheckResult:
        """Loads what is new or changed, and checks it. With no path, checks every stored model.

        Stored results are used where neither the model nor the rule has changed, unless `afresh` is set.
        """
        checker = Checker(self.settings)
        if not (stored := [each.path for each in (self.load(*paths) if paths else self.models())]):
            self._progress.note("No model is stored, so nothing was checked. Give a file or a folder.")
        return checker.check(self._store, stored, self._progress, afresh=afresh)

    def models(self) -> list[Model]:
        return list_models(self._store)

    def model(self, name: str) -> Model:
        """By its name, its path, the end of its path, or its key."""
        return find_model(self.models(), name)

    def remove(self, *names: str) -> list[Model]:
        """Removes models from the repository, and none if a name is wrong. Their files stay."""
        models = self.models()
        found = {model.key: model for model in (find_model(models, name) for name in names)}
        remove_with_references(self._store, found)
        return list(found.values())

    def rules(self, *patterns: str) -> list[Rule]:
        """The built-in rules and those in the folders of the settings; with patterns, those that match one."""
        rules = load_rules(self.settings.rules)
        wanted = matching(rules, patterns)
        return [rule for rule in rules if not patterns or rule.id in wanted]

    def rule(self, name: str) -> Rule:
        return find_rule(self.rules(), name)

    def test_rule(self, name: str, *paths: str | Path) -> list[ExampleResult]:
        """Runs one rule on the `pass-*`, `fail-*` and `na-*` files under the paths.

        The paths default to the folder beside the rule's file that has its name. The files are not kept.
        """
        rule = self.rule(name)
        sources = find_examples(paths or [rule.file.path.with_suffix("")])
        checker = Checker(self.settings.replace(select=[rule.id], ignore=[], per_path_ignores={}))
        before = {model.path for model in self.models()}
        loaded = self._load(sources)
        try:
            result = checker.check(self._store, [each.path for each in loaded], self._progress)
        finally:
            remove_with_references(self._store, [each.key for each in loaded if each.path not in before])
        return [judge_example(rule.id, model) for model in result.models]

    def _load(self, sources: list[Source], *, follow: bool = False) -> list[Loaded]:
        options = ReadOptions(self.settings.encoding, self.settings.schemas)
        store = self._store
        return load_with_references(
            store, sources, lambda some: load(store, some, options, self._progress), follow=follow
        )

    @staticmethod
    def _sources(paths: tuple[str | Path, ...]) -> list[Source]:
        if not (sources := find_sources(paths)):
            raise UsageError(f"no STEP file (.stp, .step, .p21, .stpz) in {', '.join(map(str, paths))}")
        return sources
