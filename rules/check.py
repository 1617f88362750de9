"""Checks stored models, and applies the user's selection and severities to what the rules find."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from ..errors import ServerError
from ..measurements.upkeep import ensure_measured
from ..progress import Progress
from ..store.connection import Row, Store
from ..store.models import MODELS_BY_KEY, longer_names
from .catalogue import COMPILED, SEVERITIES, Rule, Severity, is_compiled, load_rules, matching, some_of
from .engine import evaluate, first_queries
from .results import CheckResult, Finding, ModelResult, milder
from .runner import Outcome
from .settings import Settings
from .verdicts import (
    REPRESENTATIONS,
    is_manifold,
    is_whole,
    judge_representations,
    not_checked,
    one_for_each_cause,
    shape_of,
)

if TYPE_CHECKING:
    from .compiled.engine import Judged

_ATTEMPTS = 5
_MODELS = f"""
UNWIND $paths AS path
MATCH (model:StepgraphModel {{path: path}}) USING INDEX SEEK model:StepgraphModel(path)
WITH path, model, model.key AS key
RETURN path, key, model.name AS name, model.readable AS readable, model.complete AS complete,
  model.instances AS instances, model.references AS references, model.faces AS faces, model.labels AS labels,
  model.length_unit AS length_unit, model.box AS box, model.open_face_sets <> [] AS is_open,
  model.results IS NOT NULL AS has_results,
  [(model)-[:HAS_DEVIATION]->(deviation) WHERE NOT model.readable AND deviation.fatal
    | 'file.' + deviation.kind] AS causes,
  {REPRESENTATIONS} AS representations
"""
_STILL_THERE = f"{MODELS_BY_KEY} RETURN key, model.readable AS readable"


def catalogue_of(settings: Settings) -> list[Rule]:
    if not settings.express:
        return load_rules(settings.rules)
    from .compiled.catalogue import distinct_rules, library_of

    return load_rules(settings.rules, distinct_rules(library_of(settings.express)))


class Checker:
    """Raises on construction if the settings or a rule file are wrong, before anything is loaded."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        catalogue = catalogue_of(settings)
        # The compiled rules are chosen for each model, by its schema and its entities.
        self._catalogue = [rule for rule in catalogue if rule.group != COMPILED]

        def is_own(pattern: str) -> bool:
            return any(rule.matches(pattern) for rule in catalogue)

        def known(patterns: Iterable[str]) -> set[str]:
            # Settings may say what to do with compiled rules, although this check has none.
            return matching(catalogue, (p for p in patterns if settings.express or not is_compiled(p) or is_own(p)))

        selected = matching(catalogue, settings.select) if settings.select else {rule.id for rule in catalogue}
        selected -= known(settings.ignore)
        named = set(map(str.lower, settings.select))
        # These are not run, and are not "left out" either: a check is complete without them.
        self._optional = {
            r.id for r in catalogue if r.reads_collisions and not settings.thorough and r.id.lower() not in named
        }
        selected -= self._optional
        self._selected_ids = selected
        self._selected = [rule for rule in self._catalogue if rule.id in selected]
        self._severities: dict[str, Severity] = {}
        # The longer pattern is the more specific one.
        for pattern in sorted(settings.severities, key=len):
            self._severities |= dict.fromkeys(known([pattern]), settings.severities[pattern])
        self._defaults: dict[str, Severity] = {rule.id: rule.severity for rule in self._catalogue}
        self._ignores = {glob: known(names) for glob, names in settings.per_path_ignores.items()}
        self._covered: dict[str, Callable[[str], bool]] = {}

    def check(self, store: Store, paths: Sequence[str], progress: Progress, *, afresh: bool = False) -> CheckResult:
        """Checks the models with these paths. One replaced meanwhile is checked again; a removed one is left out."""
        results: dict[str, ModelResult] = {}
        compiled: dict[str, Rule] = {}
        pending = list(paths)
        for _ in range(_ATTEMPTS):
            ensure_measured(store, pending, progress)
            models = store.read(_MODELS, paths=pending)
            for model in models:
                model["labels"] = frozenset(model["labels"] if model["readable"] else ())
            selected = self._selected_by_key(models)
            rules = {model["key"]: self._rules_of(model, selected[model["key"]]) for model in models}
            outcomes = evaluate(store, models, rules, self._settings, progress, afresh=afresh)
            judged = self._evaluate_compiled(store, models, selected, progress, afresh)
            # A model is hidden before its first instance is deleted, so one that is still there was seen whole.
            there = {(row["key"], row["readable"]) for row in store.read(_STILL_THERE, keys=list(rules))}
            for model in models:
                if (model["key"], model["readable"]) in there:
                    key, path = model["key"], model["path"]
                    results[path] = result = self._result(model, rules[key], outcomes[key])
                    if key in judged and model["readable"]:
                        self._add_compiled(result, judged[key], selected[key])
                        compiled |= {
                            rule.id: rule
                            for rule in judged[key].rules
                            if rule.id in result.examined or rule.id in result.not_evaluated
                        }
            if not (pending := [model["path"] for model in models if model["path"] not in results]):
                reported = {finding.rule for result in results.values() for finding in result.findings}
                reported.update(rule.id for rule in self._selected)
                for path, name in longer_names({path: result.name for path, result in results.items()}).items():
                    results[path].name = name
                return CheckResult(
                    sorted(results.values(), key=lambda result: (result.name, result.path)),
                    [rule for rule in self._catalogue if rule.id in reported]
                    + [compiled[id_] for id_ in sorted(compiled)],
                    self._settings.fail_on,
                )
        raise ServerError(f"{pending[0]} kept being replaced while it was checked. Run the command again.")

    def first_queries(self, labels: Set[str]) -> Iterator[tuple[str, Row]]:
        """The slowest to plan of those that the check of a new model with these labels will send."""
        yield _MODELS, {"paths": [""]}
        yield from first_queries(self._selected, labels, self._settings)

    def covered(self, result: ModelResult, rule: str) -> bool:
        """Whether this checker applied the rule. A compiled one that had nothing to examine is not in `examined`."""
        return rule in result.examined or (result.path in self._covered and self._covered[result.path](rule))

    def _selected_by_key(self, models: Sequence[Row]) -> dict[str, set[str]]:
        selected = {model["key"]: self._selected_ids for model in models}
        for glob, ignored in self._ignores.items():
            from pathspec import GitIgnoreSpec

            spec, root = GitIgnoreSpec.from_lines([glob]), self._settings.root or Path.cwd()
            for model in models:
                path = Path(model["path"])
                if spec.match_file(path.relative_to(root) if path.is_relative_to(root) else model["name"]):
                    selected[model["key"]] = selected[model["key"]] - ignored
        return selected

    def _rules_of(self, model: Row, selected: set[str]) -> Sequence[Rule]:
        if not model["readable"]:
            # No selection hides why a file could not be read.
            return [rule for rule in self._catalogue if rule.id in model["causes"]]
        return self._selected if selected is self._selected_ids else [r for r in self._selected if r.id in selected]

    def _evaluate_compiled(
        self, store: Store, models: Sequence[Row], selected: Mapping[str, set[str]], progress: Progress, afresh: bool
    ) -> dict[str, Judged]:
        if not self._settings.express:
            return {}
        from .compiled.catalogue import library_of
        from .compiled.engine import evaluate_compiled

        return evaluate_compiled(store, library_of(self._settings.express), models, selected, progress, afresh=afresh)

    def _add_compiled(self, result: ModelResult, judged: Judged, selected: set[str]) -> None:
        """They change the model's status, but not the verdicts on its representations."""
        for rule in judged.rules:
            outcome = judged.outcomes[rule.id]
            result.findings += (self._with_severity(finding, rule.severity) for finding in outcome.findings)
            if outcome.not_evaluated:
                result.not_evaluated[rule.id] = outcome.not_evaluated
            elif outcome.examined:
                result.examined[rule.id] = outcome.examined
        result.status = self._status(result.findings)
        result.express_schema = judged.schema and str(judged.schema.path)
        result.not_checked += judged.notes
        if judged.skipped:
            result.not_checked.append(f"EXPRESS rules that were left out: {some_of([r.id for r in judged.skipped])}")
        self._covered[result.path] = lambda id_: (
            id_ in selected and id_ in judged.ids and id_ not in result.not_evaluated
        )

    def _status(self, findings: Iterable[Finding]) -> Literal["passed", "failed"]:
        threshold = SEVERITIES.index("error" if self._settings.fail_on == "never" else self._settings.fail_on)
        return "failed" if any(SEVERITIES.index(f.severity) >= threshold for f in findings) else "passed"

    def _result(self, model: Row, rules: Sequence[Rule], outcomes: Mapping[str, Outcome]) -> ModelResult:
        found = one_for_each_cause([finding for rule in rules for finding in outcomes[rule.id].findings])
        examined = {rule.id: outcomes[rule.id].examined for rule in rules}
        name, path, key = model["name"], model["path"], model["key"]
        if not model["readable"]:
            return ModelResult(
                name,
                path,
                key,
                "unreadable",
                0,
                0,
                0,
                None,
                found,
                [],
                examined,
                ["the whole file"],
                shape="unreadable",
            )
        findings = [self._with_severity(finding, self._defaults[finding.rule]) for finding in found]
        skipped = [r for r in self._catalogue if r.id not in examined and r.id not in self._optional]
        whole, box = is_whole(model["complete"], found), model["box"]
        has_faces = examined.get("face-in-several-face-sets", "face" in model["labels"]) > 0
        has_meshes = examined.get("mesh.non-manifold", any(row["has_meshes"] for row in model["representations"])) > 0
        manifold = is_manifold(found, examined, whole=whole, has_faces=has_faces, has_meshes=has_meshes)
        return ModelResult(
            name=name,
            path=path,
            key=key,
            status=self._status(findings),
            instances=model["instances"],
            references=model["references"],
            faces=model["faces"],
            manifold=manifold,
            shape=shape_of(model, manifold, has_meshes=has_meshes),
            findings=findings,
            # Conformance is the standard's matter, so it goes by the rules' own severities.
            representations=judge_representations(
                model["representations"], found, {rule.group for rule in skipped}, examined, whole
            ),
            examined=examined,
            not_checked=not_checked(
                model["labels"], skipped, self._optional, whole=whole, all_faces=self._settings.tests_every_face
            ),
            length_unit=model["length_unit"],
            size_mm=box and [round(high - low, 6) for low, high in zip(box[:3], box[3:], strict=True)],
        )

    def _with_severity(self, finding: Finding, default: Severity) -> Finding:
        if not (severity := self._severities.get(finding.rule)):
            return finding
        # What the rule itself lowered, as legal or undecided, is not raised again.
        if finding.undecided or finding.severity != default:
            severity = milder(severity, finding.severity)
        return replace(finding, severity=severity)
