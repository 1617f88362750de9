"""Gets the outcome of each rule on each model: from the store where it is current, else by running the rule."""

from __future__ import annotations

import zlib
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence, Set
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from typing import TypeVar

from ..errors import TooLargeError
from ..measurements.collisions import COLLIDED
from ..measurements.masses import weighed
from ..measurements.on_demand import Demand, ensure_topics
from ..measurements.propositions import CLAIMED_TESTED, GEOMETRY_VERSION, OTHERS_TESTED
from ..progress import Progress
from ..store.connection import Row, Store
from ..store.waiting import as_completed
from .catalogue import Rule
from .location import locate
from .requirements import ACCEPT
from .runner import Outcome, first_query, parameters_of, run_rules, validate
from .screens import batch_of
from .settings import Limits, Settings
from .stored import read_outcomes, write_outcomes

# Raise it when the same rows from a rule would give other findings.
_ENGINE_VERSION = 2
# Results are stored after each group of models, so an interrupted check resumes.
_GROUP_INSTANCES = 2_000_000
_GROUP_MODELS = 1000
_DEFAULT_LIMITS = Limits()
_GEOMETRY_CLAIMS = frozenset({"manifold_surface_shape_representation", "non_manifold_surface_shape_representation"})

# By key and then by rule id, or from `run_rules` the other way round.
Outcomes = dict[str, dict[str, Outcome]]
R = TypeVar("R", bound=Rule)


def evaluate(
    store: Store,
    models: Sequence[Row],
    rules: Mapping[str, Sequence[Rule]],
    settings: Settings,
    progress: Progress,
    *,
    afresh: bool,
) -> Outcomes:
    """Evaluates the rules that `rules` holds for each model's key. A model removed meanwhile may lack outcomes."""
    distinct = {rule.id: rule for some in rules.values() for rule in some}
    for rule in distinct.values():
        if rule.group == "own":
            validate(store, rule, settings)
    nothing = Outcome()
    idle = {m["key"]: {r.id: nothing for r in rules[m["key"]] if not applies(r, m["labels"], settings)} for m in models}
    outcomes = stored_or_run(
        store,
        models,
        {key: [rule for rule in some if rule.id not in idle[key]] for key, some in rules.items()},
        {rule.id: _version(rule, settings) for rule in distinct.values()},
        lambda pending: progress.start("Checking", sum(map(len, pending.values()))),
        lambda pending: _with_default_limits(store, _run(store, pending, settings, progress), pending, settings),
        afresh=afresh,
    )
    return {key: idle[key] | outcomes[key] for key in rules}


def stored_or_run(
    store: Store,
    models: Sequence[Row],
    rules: Mapping[str, Sequence[R]],
    versions: Mapping[str, str],
    on_start: Callable[[Mapping[str, Sequence[R]]], None],
    run: Callable[[Mapping[str, Sequence[R]]], Outcomes],
    *,
    afresh: bool,
) -> Outcomes:
    """Reads the outcomes that are stored for these versions of the rules, and runs and stores the others.

    `on_start` is told all the rules that must run, by key. `run` gets them for one group of models at a time.
    """
    checked = [model["key"] for model in models if model["has_results"]]
    stored = read_outcomes(store, checked, versions) if checked else {}
    usable = {key: {} if afresh else stored.get(key, {}) for key in rules}
    outcomes = {key: {r.id: usable[key][r.id] for r in some if r.id in usable[key]} for key, some in rules.items()}
    pending = {key: some for key in rules if (some := [rule for rule in rules[key] if rule.id not in outcomes[key]])}
    if pending:
        on_start(pending)
    for keys in _in_groups([model for model in models if model["key"] in pending]):
        fresh = run({key: pending[key] for key in keys})
        locate(store, fresh)
        lasting = {key: {id_: o for id_, o in by_rule.items() if o.is_lasting} for key, by_rule in fresh.items()}
        if changed := {key: new for key, new in lasting.items() if not new.items() <= stored.get(key, {}).items()}:
            write_outcomes(store, changed, versions)
        for key, by_rule in fresh.items():
            outcomes[key] |= by_rule
    return outcomes


def applies(rule: Rule, labels: Set[str], settings: Settings) -> bool:
    """Tells whether a model with these labels may hold something for the rule."""
    if rule.needs and rule.needs.isdisjoint(labels):
        return False
    if rule.reads_geometry:
        return not labels.isdisjoint(_GEOMETRY_CLAIMS) or (settings.tests_every_face and "face" in labels)
    return True


def first_queries(rules: Sequence[Rule], labels: Set[str], settings: Settings) -> Iterator[tuple[str, Row]]:
    """Gives the queries that a new model with these labels will get, each with parameters of the right types."""
    batches: dict[Hashable, list[Rule]] = {}
    for rule in rules:
        if applies(rule, labels, settings):
            batches.setdefault(batch_of(rule), []).append(rule)
    return ((first_query(some), parameters_of(some[0], [""], settings)) for some in batches.values())


def _version(rule: Rule, settings: Settings) -> str:
    """A stored result counts while this stays the same."""
    tests = f"{GEOMETRY_VERSION}{settings.tests_every_face:d}" if rule.reads_geometry else ""
    limits = f" {zlib.crc32(repr(settings.limits).encode()):x}" if "$limits" in rule.cypher else ""
    demands = settings.accept.parameters() if "$accept" in rule.cypher else {}
    if rule.group == ACCEPT:
        demands = {name: value for name, value in demands.items() if f"$accept.{name}" in rule.cypher}
    accept = f" {zlib.crc32(repr(demands).encode()):x}" if demands else ""
    accept += f" {weighed(settings.densities).version}" if "masses" in rule.topics else ""
    return f"{_ENGINE_VERSION}{rule.version}{tests}{limits}{accept}{' twice' * _runs_twice(rule, settings)}"


def _runs_twice(rule: Rule, settings: Settings) -> bool:
    return settings.limits != _DEFAULT_LIMITS and "$limits" in rule.cypher and rule.conformance != "never"


def _with_default_limits(
    store: Store, fresh: Outcomes, pending: Mapping[str, Sequence[Rule]], settings: Settings
) -> Outcomes:
    """Conformance goes by the default limits, so a rule that ran with others runs again with those."""
    again = {key: [rule for rule in pending[key] if _runs_twice(rule, settings)] for key in fresh}
    if any(again.values()):
        found = _run(store, again, settings.replace(limits=_DEFAULT_LIMITS), Progress())
        for outcome in (outcome for some in found.values() for outcome in some.values()):
            outcome.findings = [finding for finding in outcome.findings if finding.severity == "error"]
        locate(store, found)
        for key, by_rule in found.items():
            for id_ in by_rule.keys() & fresh[key].keys():
                held = {each for finding in by_rule[id_].findings for each in finding.representations}
                fresh[key][id_].breaks = sorted(held)
    return fresh


def _in_groups(models: Sequence[Row]) -> Iterator[list[str]]:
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


def _run(store: Store, pending: Mapping[str, Sequence[Rule]], settings: Settings, progress: Progress) -> Outcomes:
    keys_of: dict[str, tuple[Rule, list[str]]] = {}
    for key, rules in pending.items():
        for rule in rules:
            keys_of.setdefault(rule.id, (rule, []))[1].append(key)
    jobs: dict[tuple[bool, Hashable, tuple[str, ...]], list[Rule]] = {}
    for rule, keys in keys_of.values():
        waits = rule.reads_geometry or rule.reads_collisions or bool(rule.topics)
        jobs.setdefault((waits, batch_of(rule), tuple(keys)), []).append(rule)
    fresh: Outcomes = {key: {} for key in pending}
    pool = ThreadPoolExecutor(store.cores)

    def submit(*, geometry: bool) -> dict[Future[Outcomes], Callable[[], Outcomes]]:
        chosen = ((rules, keys) for (waits, _, keys), rules in jobs.items() if waits == geometry)
        return {pool.submit(job): job for job in (partial(run_rules, store, *each, settings) for each in chosen)}

    def reading(reads: Callable[[Rule], bool]) -> list[str]:
        return list(dict.fromkeys(key for rule, keys in keys_of.values() if reads(rule) for key in keys))

    def record(by_rule: Outcomes) -> None:
        for id_, by_key in by_rule.items():
            for key, outcome in by_key.items():
                fresh[key][id_] = outcome
            progress.advance(len(keys_of[id_][1]))

    try:
        futures = submit(geometry=False)
        # Python evaluates the geometry while the server runs the other rules.
        tested = reading(lambda rule: rule.reads_geometry)
        CLAIMED_TESTED.ensure(store, tested)
        OTHERS_TESTED.ensure(store, tested if settings.tests_every_face else [])
        done = list(COLLIDED.ensure(store, reading(lambda rule: rule.reads_collisions)).items())
        for topics in dict.fromkeys(rule.topics for rule, _ in keys_of.values() if rule.topics):
            keys = reading(lambda rule, topics=topics: rule.topics == topics)
            done += ((key, False) for key, _ in ensure_topics(store, topics, keys, Demand(settings.densities)))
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
    for rule, keys in keys_of.values():
        # Which other solids have the same shape changes without the model.
        for key in keys if "equal shapes" in rule.topics else ():
            fresh[key].get(rule.id, Outcome()).is_lasting = False
    for key, is_done in done:
        for outcome in fresh.get(key, {}).values():
            outcome.is_lasting &= is_done
    return fresh
