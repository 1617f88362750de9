"""Loading, listing, removing and checking models."""

from __future__ import annotations

from collections.abc import Set
from dataclasses import replace
from pathlib import Path

from ..errors import UsageError
from ..loader.external import load_with_references, remove_with_references
from ..loader.load import Loaded, ReadOptions, load
from ..loader.sources import Source, find_sources
from ..loader.stored_files import changed_files, out_of_reach, select_models
from ..rules.catalogue import Rule, find_rule, matching
from ..rules.check import Checker, catalogue_of
from ..rules.examples import ExampleResult, find_examples, judge_example
from ..rules.results import CheckResult
from ..rules.settings import Settings
from ..store.models import Model, find_model, list_models, longer_names, told_apart
from ..store.planning import planning_ahead
from .connected import Connected


class Checking(Connected):
    def load(self, *paths: str | Path) -> list[Loaded]:
        """Loads the new and changed files among these files and folders, and those that they refer to."""
        loaded = self._load(self._sources(paths), follow=True)
        longer = longer_names({each.path: each.name for each in loaded})
        return [replace(each, name=longer.get(each.path, each.name)) for each in loaded]

    def check(self, *paths: str | Path, afresh: bool = False) -> CheckResult:
        """Loads what is new or changed, and checks it. With no path, does that for the file of every stored model.

        Stored results are used where neither the model nor the rule has changed, unless `afresh` is set.
        """
        checker = Checker(self.settings)
        if paths:
            loaded = self._load(self._sources(paths), checker, follow=True)
            return checker.check(self._store, [each.path for each in loaded], self._progress, afresh=afresh)
        if not (models := list_models(self._store)):
            self._progress.note("No model is stored, so nothing was checked. Give a file or a folder.")
        return self._check_stored(checker, models, afresh=afresh)

    def models(self, *, unique_names: bool = False) -> list[Model]:
        """With `unique_names`, models that share a name get as much of their paths as tells them apart."""
        models = told_apart(list_models(self._store)) if unique_names else list_models(self._store)
        return [replace(model, out_of_reach=True) if out_of_reach(model) else model for model in models]

    def model(self, name: str) -> Model:
        """By its path, its name, the end of its path, or its key."""
        model = find_model(list_models(self._store), name)
        return replace(model, out_of_reach=out_of_reach(model))

    def remove(self, *names: str | Path, missing: bool = False, all: bool = False) -> list[Model]:
        """Removes models from the repository, and none if a name is wrong. Their files stay.

        A folder stands for the models below it. `missing` keeps to those whose files are out of reach.
        """
        if all and (names or missing):
            raise UsageError("--all removes every model, so it takes no name and no --missing")
        chosen = select_models(self.models(unique_names=True), names) if names or missing or all else []
        chosen = [model for model in chosen if model.out_of_reach or not missing]
        remove_with_references(self._store, [model.key for model in chosen])
        return chosen

    def rules(self, *patterns: str) -> list[Rule]:
        """The built-in rules, and those of the settings' folders and schemas; with patterns, those that match one."""
        rules = catalogue_of(self.settings)
        wanted = matching(rules, patterns)
        return [rule for rule in rules if not patterns or rule.id in wanted]

    def rule(self, name: str) -> Rule:
        """By its id, or from its `.cypher` file."""
        return self._rule_and_settings(name)[0]

    def test_rule(self, name: str, *paths: str | Path) -> list[ExampleResult]:
        """Runs one rule on the `pass-*`, `fail-*` and `na-*` files under the paths.

        The paths default to the folder beside the rule's file that has its name. The files are not kept.
        """
        rule, settings = self._rule_and_settings(name)
        sources = find_examples(paths or [rule.file.path.with_suffix("")])
        checker = Checker(settings.replace(select=[rule.id], ignore=[], per_path_ignores={}))
        before = {model.path for model in list_models(self._store)}
        loaded = self._load(sources, checker)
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

    def _check_stored(self, checker: Checker, models: list[Model], *, afresh: bool = False) -> CheckResult:
        """A model whose file has changed is loaded again first. One whose file is out of reach is marked."""
        store, keys = self._store, [model.key for model in models]
        changed = changed_files(store, keys, self._read_options)
        gone = {model.key for model in models if out_of_reach(model)}
        loaded = self._load(changed, checker, follow=True) if changed else []
        paths = dict.fromkeys(each.path for each in (*models, *loaded))
        result = checker.check(store, list(paths), self._progress, afresh=afresh)
        for model in result.models:
            if model.key in gone:
                model.out_of_reach = True
                model.not_checked.append("whether the file has changed since it was loaded: it is out of reach")
        return result

    @property
    def _read_options(self) -> ReadOptions:
        schemas = self.settings.schemas
        if self.settings.express:
            from ..express.library import unknown_to_the_loader

            given = {path.resolve() for path in schemas}
            schemas = schemas + [p for p in unknown_to_the_loader(self.settings.express) if p.resolve() not in given]
        return ReadOptions(self.settings.encoding, schemas)

    def _load(self, sources: list[Source], checker: Checker | None = None, *, follow: bool = False) -> list[Loaded]:
        """With the `checker` that will follow, its queries are planned meanwhile."""
        store, options = self._store, self._read_options
        with planning_ahead(store) as plan:

            def on_read(labels: Set[str]) -> None:
                from ..measurements.totals import QUERIES

                plan((query, {"keys": [""]}) for query in QUERIES)
                if checker:
                    plan(checker.first_queries(labels))

            return load_with_references(
                store, sources, lambda some: load(store, some, options, self._progress, on_read), follow=follow
            )

    @staticmethod
    def _sources(paths: tuple[str | Path, ...]) -> list[Source]:
        if not (sources := find_sources(paths)):
            raise UsageError(f"no STEP file (.stp, .step, .p21, .stpz) in {', '.join(map(str, paths))}")
        return sources
