"""Checks stored models, and applies the user's selection and severities to what the rules find."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from ..errors import ServerError
from ..measurements.upkeep import ensure_measured
from ..progress import Progress
from ..store.connection import Row, Store
from ..store.models import MODELS_BY_KEY, longer_names
from .catalogue import SEVERITIES, Rule, Severity, load_rules, matching
from .engine import evaluate
from .results import CheckResult, Finding, ModelResult, milder
from .runner import Outcome
from .settings import Settings
from .verdicts import REPRESENTATIONS, is_manifold, is_whole, judge_representations, not_checked, one_for_each_cause

_ATTEMPTS = 5
_MODELS = f"""
UNWIND $paths AS path
MATCH (model:StepgraphModel {{path: path}}) USING INDEX SEEK model:StepgraphModel(path)
WITH path, model, model.key AS key
RETURN path, key, model.name AS name, model.readable AS readable, model.complete AS complete,
  model.instances AS instances, model.references AS references, model.faces AS faces, model.labels AS labels,
  model.length_unit AS length_unit, model.box AS box,
  [(model)-[:HAS_DEVIATION]->(deviation) WHERE NOT model.readable AND deviation.fatal
    | 'file.' + deviation.kind] AS causes,
  {REPRESENTATIONS} AS representations
"""
_STILL_THERE = f"{MODELS_BY_KEY} RETURN key, model.readable AS readable"


class Checker:
    """Raises on construction if the settings or a rule file are wrong, before anything is loaded."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._catalogue = catalogue = load_rules(settings.rules)
        selected = matching(catalogue, settings.select) if settings.select else {rule.id for rule in catalogue}
        selected -= matching(catalogue, settings.ignore)
        named = set(map(str.lower, settings.select))
        # These are not run, and are not "left out" either: a check is complete without them.
        self._optional = {
            r.id for r in catalogue if r.reads_collisions and not settings.thorough and r.id.lower() not in named
        }
        selected -= self._optional
        self._selected = [rule for rule in catalogue if rule.id in selected]
        self._severities: dict[str, Severity] = {}
        # The longer pattern is the more specific one.
        for pattern in sorted(settings.severities, key=len):
            self._severities |= dict.fromkeys(matching(catalogue, [pattern]), settings.severities[pattern])
        self._defaults = {rule.id: rule.severity for rule in catalogue}
        self._ignores = {glob: matching(catalogue, names) for glob, names in settings.per_path_ignores.items()}

    def check(self, store: Store, paths: Sequence[str], progress: Progress, *, afresh: bool = False) -> CheckResult:
        """Checks the models with these paths. One replaced meanwhile is checked again; a removed one is left out."""
        results: dict[str, ModelResult] = {}
        pending = list(paths)
        for _ in range(_ATTEMPTS):
            ensure_measured(store, pending, progress)
            models = store.read(_MODELS, paths=pending)
            for model in models:
                model["labels"] = frozenset(model["labels"] if model["readable"] else ())
            rules = self._rules_by_key(models)
            outcomes = evaluate(store, models, rules, self._settings, progress, afresh=afresh)
            # A model is hidden before its first instance is deleted, so one that is still there was seen whole.
            there = {(row["key"], row["readable"]) for row in store.read(_STILL_THERE, keys=list(rules))}
            for model in models:
                if (model["key"], model["readable"]) in there:
                    results[model["path"]] = self._result(model, rules[model["key"]], outcomes[model["key"]])
            if not (pending := [model["path"] for model in models if model["path"] not in results]):
                reported = {finding.rule for result in results.values() for finding in result.findings}
                reported.update(rule.id for rule in self._selected)
                for path, name in longer_names({path: result.name for path, result in results.items()}).items():
                    results[path].name = name
                return CheckResult(
                    sorted(results.values(), key=lambda result: (result.name, result.path)),
                    [rule for rule in self._catalogue if rule.id in reported],
                    self._settings.fail_on,
                )
        raise ServerError(f"{pending[0]} kept being replaced while it was checked. Run the command again.")

    def _rules_by_key(self, models: Sequence[Row]) -> dict[str, Sequence[Rule]]:
        rules: dict[str, Sequence[Rule]] = {model["key"]: self._selected for model in models}
        for glob, ignored in self._ignores.items():
            from pathspec import GitIgnoreSpec

            spec, root = GitIgnoreSpec.from_lines([glob]), self._settings.root or Path.cwd()
            for model in models:
                path = Path(model["path"])
                if spec.match_file(path.relative_to(root) if path.is_relative_to(root) else model["name"]):
                    rules[model["key"]] = [rule for rule in rules[model["key"]] if rule.id not in ignored]
        for model in models:
            if not model["readable"]:
                # No selection hides why a file could not be read.
                rules[model["key"]] = [rule for rule in self._catalogue if rule.id in model["causes"]]
        return rules

    def _result(self, model: Row, rules: Sequence[Rule], outcomes: Mapping[str, Outcome]) -> ModelResult:
        found = one_for_each_cause([finding for rule in rules for finding in outcomes[rule.id].findings])
        examined = {rule.id: outcomes[rule.id].examined for rule in rules}
        name, path, key = model["name"], model["path"], model["key"]
        if not model["readable"]:
            return ModelResult(name, path, key, "unreadable", 0, 0, 0, None, found, [], examined, ["the whole file"])
        findings = [self._with_severity(finding) for finding in found]
        threshold = SEVERITIES.index("error" if self._settings.fail_on == "never" else self._settings.fail_on)
        skipped = [r for r in self._catalogue if r.id not in examined and r.id not in self._optional]
        whole, box = is_whole(model["complete"], found), model["box"]
        has_faces = examined.get("face-in-several-face-sets", "face" in model["labels"]) > 0
        has_meshes = examined.get("mesh.non-manifold", any(row["has_meshes"] for row in model["representations"])) > 0
        return ModelResult(
            name=name,
            path=path,
            key=key,
            status="failed" if any(SEVERITIES.index(f.severity) >= threshold for f in findings) else "passed",
            instances=model["instances"],
            references=model["references"],
            faces=model["faces"],
            manifold=is_manifold(found, examined, whole=whole, has_faces=has_faces, has_meshes=has_meshes),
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

    def _with_severity(self, finding: Finding) -> Finding:
        if not (severity := self._severities.get(finding.rule)):
            return finding
        # What the rule itself lowered, as legal or undecided, is not raised again.
        if finding.undecided or finding.severity != self._defaults[finding.rule]:
            severity = milder(severity, finding.severity)
        return replace(finding, severity=severity)
