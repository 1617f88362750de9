"""Checks stored models, each by the settings and the profile that apply to it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from ..errors import ServerError
from ..measurements.on_demand import left_out
from ..measurements.upkeep import MEASURED, ensure_measured
from ..progress import Progress
from ..store.connection import Row, Store
from ..store.models import MODELS_BY_KEY, MODELS_BY_PATH, longer_names
from ..wording import some_of
from .catalogue import Rule, find_rule
from .engine import applies, evaluate, first_queries
from .idle_settings import idle_settings
from .policy import Policy, catalogue_of, path_matcher
from .profiles import with_profile
from .results import EDITED_NOTE, CheckResult, Finding, ModelResult
from .runner import Outcome
from .settings import Settings
from .verdicts import REPRESENTATIONS, Verdicts

if TYPE_CHECKING:
    from .compiled.engine import Judged

# The pattern in `per-path-profiles` that matches all files.
EVERY_PATH = "*"
_ATTEMPTS = 5
_MODELS = f"""{MODELS_BY_PATH}
WITH path, model, model.key AS key
RETURN path, key, model.name AS name, model.readable AS readable, model.complete AS complete,
  model.instances AS instances, model.references AS references, model.faces AS faces, model.labels AS labels,
  model.length_unit AS length_unit, model.box AS box, model.open_face_sets <> [] AS is_open,
  model.box_is_partial AS box_is_partial, model.edited AS edited, model.sha256 AS sha256,
  model.results IS NOT NULL AS has_results, coalesce(model.measured, 0) >= {MEASURED.version} AS is_measured,
  [(model)-[:HAS_DEVIATION]->(deviation) WHERE NOT model.readable AND deviation.fatal
    | 'file.' + deviation.kind] AS causes,
  COUNT {{
    MATCH (solid:manifold_solid_brep {{_model: key}}) USING INDEX SEEK solid:manifold_solid_brep(_model)
  }} AS solids,
  {REPRESENTATIONS} AS representations
"""
_STILL_THERE = f"{MODELS_BY_KEY} RETURN key, model.readable AS readable"


@dataclass(slots=True)
class Coverage:
    # Tells whether the rule with this id was applied.
    ran: Callable[[str], bool]
    # Every undecided finding, also those that the result leaves out for another about the same cause.
    doubts: list[Finding]
    is_measured: bool
    all_faces: bool
    # The topics, such as holes or tolerances, of which something could not be examined.
    gaps: set[str] = field(default_factory=set[str])


class Checker:
    """Raises on construction if the settings, a profile or a rule file are wrong, before anything is loaded."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        by_path = settings.per_path_profiles
        policies = {name: Policy(with_profile(settings, name)) for name in dict.fromkeys(by_path.values())}
        # `--profile` gives every path one, so that the settings alone judge no model.
        self._usual = policies.get(by_path.get(EVERY_PATH, "")) or Policy(with_profile(settings))
        self._by_path = {p: (path_matcher(p, settings.root), policies[name]) for p, name in by_path.items()}
        self._matched: set[str] = set()
        self._coverage: dict[str, Coverage] = {}

    def check(self, store: Store, paths: Sequence[str], progress: Progress, *, afresh: bool = False) -> CheckResult:
        """Checks the models with these paths. One replaced meanwhile is checked again; a removed one is left out."""
        results: dict[str, ModelResult] = {}
        judged: dict[Policy, list[ModelResult]] = defaultdict(list, {self._usual: []})
        compiled: dict[str, Rule] = {}
        pending = list(paths)
        for _ in range(_ATTEMPTS):
            models = store.read(_MODELS, paths=pending)
            if ensure_measured(store, [model["key"] for model in models], progress):
                models = store.read(_MODELS, paths=pending)
            groups: dict[Policy, list[Row]] = defaultdict(list)
            for model in models:
                model["labels"] = frozenset(model["labels"] if model["readable"] else ())
                groups[self._policy_of(model)].append(model)
            for policy, some in groups.items():
                for result, applied in self._judge(store, policy, some, progress, afresh):
                    results[result.path] = result
                    judged[policy].append(result)
                    compiled |= {rule.id: rule for rule in applied}
            if not (pending := [model["path"] for model in models if model["path"] not in results]):
                reported = {finding.rule for result in results.values() for finding in result.findings}
                reported.update(rule.id for policy in judged for rule in policy.selected)
                rules = {id_: rule for policy in judged for id_, rule in policy.catalogue.items() if id_ in reported}
                for path, name in longer_names({path: result.name for path, result in results.items()}).items():
                    results[path].name = name
                return CheckResult(
                    sorted(results.values(), key=lambda result: (result.name, result.path)),
                    [*rules.values(), *(compiled[id_] for id_ in sorted(compiled))],
                    self._settings.fail_on,
                    list(dict.fromkeys(note for each in judged.items() for note in idle_settings(store, *each))),
                )
        raise ServerError(f"{pending[0]} kept being replaced while it was checked. Run the command again.")

    def first_queries(self, labels: Set[str]) -> Iterator[tuple[str, Row]]:
        """Gives the queries that are slowest to plan, of those that a new model with these labels will get."""
        yield _MODELS, {"paths": [""]}
        yield from first_queries(self._usual.selected, labels, self._usual.settings)

    def coverage(self, result: ModelResult) -> Coverage:
        """Tells what the latest check of this model could judge."""
        return self._coverage[result.path]

    def rule(self, name: str) -> Rule:
        """Finds a rule by its id, also among those that only a profile adds."""
        policies = dict.fromkeys([self._usual, *(policy for _, policy in self._by_path.values())])
        return find_rule([rule for policy in policies for rule in catalogue_of(policy.settings)], name)

    def unmatched_patterns(self) -> list[str]:
        """Gives a sentence for each pattern of `per-path-profiles` that no checked model has matched."""
        idle = (pattern for pattern in self._by_path if pattern not in self._matched)
        return [f'"{pattern}" under [per-path-profiles] matches none of these files.' for pattern in idle]

    def _policy_of(self, model: Row) -> Policy:
        matched = [pattern for pattern, (matches, _) in self._by_path.items() if matches(model)]
        self._matched.update(matched)
        return self._by_path[matched[-1]][1] if matched else self._usual

    def _judge(
        self, store: Store, policy: Policy, models: Sequence[Row], progress: Progress, afresh: bool
    ) -> Iterator[tuple[ModelResult, Sequence[Rule]]]:
        """Yields the result of each model that is still there, with the compiled rules that were applied to it."""
        selected = {model["key"]: policy.selected_for(model) for model in models}
        rules = {model["key"]: policy.rules_for(model, selected[model["key"]]) for model in models}
        outcomes = evaluate(store, models, rules, policy.settings, progress, afresh=afresh)
        judged = self._evaluate_compiled(store, models, selected, progress, afresh)
        # A model is hidden before its first instance is deleted, so one that is still there was seen whole.
        there = {(row["key"], row["readable"]) for row in store.read(_STILL_THERE, keys=list(rules))}
        gaps: dict[str, dict[str, str]] = defaultdict(dict)
        asking = [rule for rule in policy.selected if rule.topics]
        asked = {m["key"]: [r for r in asking if applies(r, m["labels"], policy.settings)] for m in models}
        topics = {key: {topic for rule in some for topic in rule.topics} for key, some in asked.items()}
        for key, _, topic, what in left_out(store, set[str]().union(*topics.values()), list(rules)):
            if topic in topics[key]:
                gaps[key][topic] = f"the {topic} of {what}"
        for model in models:
            if ((key := model["key"]), model["readable"]) not in there:
                continue
            result, applied = self._result(policy, model, rules[key], outcomes[key]), list[Rule]()
            if key in judged and model["readable"]:
                self._add_compiled(policy, result, judged[key], selected[key])
                applied = [r for r in judged[key].rules if r.id in result.examined or r.id in result.not_evaluated]
            result.not_checked += gaps[key].values()
            self._coverage[result.path].gaps = set(gaps[key])
            if model["edited"] and model["readable"]:
                result.status = "edited"
                result.not_checked.insert(0, EDITED_NOTE)
            result.sha256, result.profile, result.fail_on = (
                model["sha256"] or "",
                policy.settings.profile,
                policy.fail_on,
            )
            for id_ in sorted(policy.demands.keys() - policy.ignored_for(model)) if policy.demands else ():
                result.requirements[name := id_.partition(".")[2]] = policy.demands[id_]
                result.unjudged += [name] * (id_ not in selected[key])
            result.judge()
            yield result, applied

    def _evaluate_compiled(
        self, store: Store, models: Sequence[Row], selected: Mapping[str, set[str]], progress: Progress, afresh: bool
    ) -> dict[str, Judged]:
        if not self._settings.express:
            return {}
        from .compiled.catalogue import library_of
        from .compiled.engine import evaluate_compiled

        library, seconds = library_of(self._settings.express), self._settings.rule_seconds
        return evaluate_compiled(store, library, models, selected, progress, seconds=seconds, afresh=afresh)

    def _add_compiled(self, policy: Policy, result: ModelResult, judged: Judged, selected: set[str]) -> None:
        """Adds the compiled rules' findings. They change the status, but not the verdicts on the representations."""
        for rule in judged.rules:
            outcome = judged.outcomes[rule.id]
            result.findings += (policy.graded_finding(finding, rule) for finding in outcome.findings)
            if outcome.not_evaluated:
                result.not_evaluated[rule.id] = outcome.not_evaluated
            elif outcome.examined:
                result.examined[rule.id] = outcome.examined
        result.express_schema = judged.schema and str(judged.schema.path)
        result.not_checked += judged.notes
        if judged.skipped:
            result.not_checked.append(f"EXPRESS rules that were left out: {some_of([r.id for r in judged.skipped])}")
        coverage = self._coverage[result.path]
        # `examined` lacks a compiled rule that had no subject.
        coverage.ran = lambda id_: (
            id_ not in result.not_evaluated and (id_ in result.examined or (id_ in selected and id_ in judged.ids))
        )
        coverage.doubts += (f for rule in judged.rules for f in judged.outcomes[rule.id].findings if f.undecided)

    def _result(
        self, policy: Policy, model: Row, rules: Sequence[Rule], outcomes: Mapping[str, Outcome]
    ) -> ModelResult:
        found = [finding for rule in rules for finding in outcomes[rule.id].findings]
        examined = {rule.id: outcomes[rule.id].examined for rule in rules}
        names = model["name"], model["path"], model["key"]
        doubts = [finding for finding in found if finding.undecided]
        all_faces = policy.settings.tests_every_face
        self._coverage[model["path"]] = Coverage(examined.__contains__, doubts, model["is_measured"], all_faces)
        if not model["readable"]:
            notes = ["the whole file"]
            for finding in found:
                finding.remedy = policy.catalogue[finding.rule].remedy
            return ModelResult(*names, "unreadable", 0, 0, 0, None, found, [], examined, notes, shape="unreadable")
        breaks = {id_: outcome.breaks for id_, outcome in outcomes.items() if outcome.breaks is not None}
        verdicts, box = Verdicts(model, policy.catalogue, examined, found, policy.optional, breaks), model["box"]
        findings = [policy.graded_finding(each, policy.catalogue[each.rule]) for each in verdicts.findings]
        return ModelResult(
            *names,
            status="passed",
            instances=model["instances"],
            references=model["references"],
            faces=model["faces"],
            manifold=verdicts.manifold,
            shape=verdicts.shape,
            findings=findings,
            representations=verdicts.representations(),
            examined=examined,
            not_checked=verdicts.not_checked(all_faces=all_faces),
            solids=model["solids"],
            length_unit=model["length_unit"],
            size_mm=box and [round(high - low, 6) for low, high in zip(box[:3], box[3:], strict=True)],
        )
