"""What one set of settings asks of a model: which rules run on it, and how serious their findings are."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from ..errors import UsageError
from ..store.connection import Row
from .catalogue import COMPILED, Rule, Severity, is_compiled, load_rules, matching
from .requirements import ACCEPT
from .results import Finding, milder
from .settings import Settings

_UNMEASURED_REMEDY = "Repair or supply what is named, and export the whole model again, as solids with exact faces."


def catalogue_of(settings: Settings) -> list[Rule]:
    if not settings.express:
        return load_rules(settings.rules)
    from .compiled.catalogue import distinct_rules, library_of

    return load_rules(settings.rules, distinct_rules(library_of(settings.express)))


def path_matcher(pattern: str, root: Path | None) -> Callable[[Row], bool]:
    """A model below the folder of the settings goes by its path from there, and any other by its name."""
    from pathspec import GitIgnoreSpec

    try:
        spec, folder = GitIgnoreSpec.from_lines([pattern]), root or Path.cwd()
    except ValueError as error:
        raise UsageError(f"the pattern {pattern!r} is not in the style of .gitignore") from error

    def matches(model: Row) -> bool:
        path = Path(model["path"])
        return spec.match_file(path.relative_to(folder) if path.is_relative_to(folder) else model["name"])

    return matches


class Policy:
    """Takes settings that hold their profile's already. Raises if they or a rule file are wrong."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.fail_on: Severity = "error" if settings.fail_on == "never" else settings.fail_on
        catalogue = catalogue_of(settings)
        # The compiled rules are chosen for each model, by its schema and its entities.
        self.catalogue = {rule.id: rule for rule in catalogue if rule.group != COMPILED}

        def is_in_use(pattern: str) -> bool:
            return any(rule.matches(pattern) for rule in catalogue)

        def known(patterns: Iterable[str]) -> set[str]:
            # Settings may say what to do with compiled rules, although this check has none.
            return matching(catalogue, (p for p in patterns if settings.express or not is_compiled(p) or is_in_use(p)))

        # By the id of each rule that the settings switch on.
        self.demands = {f"{ACCEPT}.{key}": value for key, value in settings.accept.demands().items()}
        self.unasked = unasked = {rule.id for rule in catalogue if rule.group == ACCEPT} - self.demands.keys()
        for pattern in settings.select:
            if matching(catalogue, [pattern]) <= unasked:
                raise UsageError(f"{pattern} would check nothing. Set its key under [accept], or give a --profile.")
        selected = matching(catalogue, settings.select) if settings.select else {rule.id for rule in catalogue}
        self.ignored = known(settings.ignore)
        named = set(map(str.lower, settings.select))
        # These are not run, and are not "left out" either: a check is complete without them.
        self.optional = unasked | {
            r.id for r in catalogue if r.reads_collisions and not settings.thorough and r.id.lower() not in named
        }
        self.selected_ids = selected - self.ignored - self.optional
        self.selected = [rule for rule in self.catalogue.values() if rule.id in self.selected_ids]
        # For each key of [severities], the rules that it matches. The longer pattern is the more specific one.
        self.graded = {pattern: known([pattern]) for pattern in sorted(settings.severities, key=len)}
        self.severities: dict[str, Severity] = {
            id_: settings.severities[pattern] for pattern, ids in self.graded.items() for id_ in ids
        }
        self._ignores = [(path_matcher(p, settings.root), known(ids)) for p, ids in settings.per_path_ignores.items()]

    def ignored_for(self, model: Row) -> set[str]:
        return self.ignored.union(*(ids for matches, ids in self._ignores if matches(model)))

    def selected_for(self, model: Row) -> set[str]:
        return self.selected_ids - self.ignored_for(model) if self._ignores else self.selected_ids

    def rules_for(self, model: Row, selected: set[str]) -> Sequence[Rule]:
        if not model["readable"]:
            # No selection hides why a file could not be read.
            return [rule for rule in self.catalogue.values() if rule.id in model["causes"]]
        return self.selected if selected is self.selected_ids else [r for r in self.selected if r.id in selected]

    def graded_finding(self, finding: Finding, rule: Rule) -> Finding:
        finding.remedy = _UNMEASURED_REMEDY if finding.undecided and rule.group == ACCEPT else rule.remedy
        if not (severity := self.severities.get(finding.rule)):
            return finding
        # What the rule itself lowered, as legal or undecided, is not raised again.
        if finding.undecided or finding.severity != rule.severity:
            severity = milder(severity, finding.severity)
        return replace(finding, severity=severity)
