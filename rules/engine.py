"""Gets the outcome of each rule on each model: from the store where it is current, else by running the rule."""

from __future__ import annotations

import zlib
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence, Set
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial

from ..errors import TooLargeError
from ..measurements.collisions import ensure_collisions
from ..measurements.propositions import GEOMETRY_VERSION, ensure_tested
from ..progress import Progress
from ..store.connection import Row, Store
from ..store.waiting import as_completed
from .catalogue import Rule
from .location import locate
from .runner import Outcome, first_query, parameters_of, run_rules, validate
from .screens import company
from .settings import Settings
from .stored import read_outcomes, write_outcomes

# Raise it when the same rows from a rule would give other findings.
_ENGINE_VERSION = 2
# Results are stored after each group of models, so an interrupted check resumes.
_GROUP_INSTANCES = 2_000_000
_GROUP_MODELS = 1000
_GEOMETRY_CLAIMS = frozenset({"manifold_surface_shape_representation", "non_manifold_surface_shape_representation"})

# By key and then by rule id, or from `run_rules` the other way round.
Outcomes = dict[str, dict[str, Outcome]]


def evaluate(
    store: Store,
    models: Sequence[Row],
    rules: Mapping[str, Sequence[Rule]],
    settings: Settings,
    progress: Progress,
    *,
    afresh: bool,
) -> Outcomes:
    """`rules` holds the rules for each model's key. One that is removed meanwhile may lack outcomes."""
    distinct = {rule.id: rule for some in rules.values() for rule in some}
    versions = {rule.id: _version(rule, settings) for rule in distinct.values()}
    checked = [model["key"] for model in models if model["has_results"]]
    stored = read_outcomes(store, checked, versions) if checked else {}
    outcomes: Outcomes = {}
    due: dict[str, list[Rule]] = {}
    nothing = Outcome()
    for model in models:
        key, labels = model["key"], model["labels"]
        known = {} if afresh else stored.get(key, {})
        outcomes[key] = {}
        for rule in rules[key]:
            if not applies(rule, labels, settings):
                outcomes[key][rule.id] = nothing
            elif rule.id in known:
                outcomes[key][rule.id] = known[rule.id]
            else:
                due.setdefault(key, []).append(rule)
    for rule in distinct.values():
        if rule.group == "own":
            validate(store, rule, settings)
    if due:
        progress.start("Checking", sum(map(len, due.values())))
    for keys in in_groups([model for model in models if model["key"] in due]):
        fresh = _run(store, {key: due[key] for key in keys}, settings, progress)
        locate(store, fresh)
        if changed := {key: new for key, new in fresh.items() if not new.items() <= stored.get(key, {}).items()}:
            write_outcomes(store, changed, versions)
        for key, by_rule in fresh.items():
            outcomes[key] |= by_rule
    return outcomes


def applies(rule: Rule, labels: Set[str], settings: Settings) -> bool:
    """False if a model with these labels holds nothing for the rule."""
    if rule.needs and rule.needs.isdisjoint(labels):
        return False
    if rule.reads_geometry:
        return not labels.isdisjoint(_GEOMETRY_CLAIMS) or (settings.tests_every_face and "face" in labels)
    return True


def first_queries(rules: Sequence[Rule], labels: Set[str], settings: Settings) -> Iterator[tuple[str, Row]]:
    """Those that a new model with these labels will get, each with parameters of the right types."""
    companies: dict[Hashable, list[Rule]] = {}
    for rule in rules:
        if applies(rule, labels, settings):
            companies.setdefault(company(rule), []).append(rule)
    return ((first_query(some), parameters_of(some[0], [""], settings)) for some in companies.values())


def _version(rule: Rule, settings: Settings) -> str:
    """A stored result counts while this stays the same."""
    tests = f"{GEOMETRY_VERSION}{settings.tests_every_face:d}" if rule.reads_geometry else ""
    limits = f" {zlib.crc32(repr(settings.limits).encode()):x}" if "$limits" in rule.cypher else ""
    return f"{_ENGINE_VERSION}{rule.version}{tests}{limits}"


def in_groups(models: Sequence[Row]) -> Iterator[list[str]]:
    keys: list[str] = []
    instances = 0
    for model in models:
        keys.append(model["key"])
        instances += model["instances"]
        if instances >= _GROUP_INSTANCES or len(keys) == _GROUP_MODELS:
            yield keys
            keys, instances = [], 0
    if keys:
        yield keys


def _run(store: Store, due: Mapping[str, Sequence[Rule]], settings: Settings, progress: Progress) -> Outcomes:
    keys_of: dict[str, tuple[Rule, list[str]]] = {}
    for key, rules in due.items():
        for rule in rules:
            keys_of.setdefault(rule.id, (rule, []))[1].append(key)
    jobs: dict[tuple[bool, Hashable, tuple[str, ...]], list[Rule]] = {}
    for rule, keys in keys_of.values():
        jobs.setdefault((rule.reads_geometry or rule.reads_collisions, company(rule), tuple(keys)), []).append(rule)
    fresh: Outcomes = {key: {} for key in due}
    pool = ThreadPoolExecutor(store.cores)

    def submit(*, geometry: bool) -> dict[Future[Outcomes], Callable[[], Outcomes]]:
        chosen = ((rules, keys) for (waits, _, keys), rules in jobs.items() if waits == geometry)
        return {pool.submit(job): job for job in (partial(run_rules, store, *each, settings) for each in chosen)}

    def record(by_rule: Outcomes) -> None:
        for id_, by_key in by_rule.items():
            for key, outcome in by_key.items():
                fresh[key][id_] = outcome
            progress.advance(len(keys_of[id_][1]))

    try:
        futures = submit(geometry=False)
        # Python evaluates the geometry while the server runs the other rules.
        if keys := [key for key, rules in due.items() if any(rule.reads_geometry for rule in rules)]:
            ensure_tested(store, keys, all_faces=settings.tests_every_face)
        if keys := [key for key, rules in due.items() if any(rule.reads_collisions for rule in rules)]:
            ensure_collisions(store, keys)
        futures |= submit(geometry=True)
        crowded_out: list[Callable[[], Outcomes]] = []
        for future in as_completed(futures):
            if isinstance(future.exception(), TooLargeError):
                crowded_out.append(futures[future])
            else:
                record(future.result())
        # The others may have taken the memory.
        for job in crowded_out:
            record(job())
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
    return fresh
