"""Gets the outcomes of the compiled rules on each model: from the store where they are current, else by running."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import cached_property

from ...express.library import Library, SchemaFile
from ...progress import Progress
from ...store.connection import Row, Store
from ..catalogue import Rule, some_of
from ..engine import in_groups
from ..location import locate
from ..results import NO_SCHEMA
from ..runner import Outcome
from ..stored import read_outcomes, write_outcomes
from .catalogue import CompiledRule, rules_of
from .running import Run, in_parallel
from .survey import SUMMARIES, Survey, agreeing, survey, written_keys

# A rule that finds no memory is not evaluated, so more at once could change the result.
_THREADS = 2


@dataclass
class Judged:
    """What the compiled rules say of one model."""

    schema: SchemaFile | None = None
    # The selected rules that apply to it, and those that apply but were left out.
    rules: list[Rule] = field(default_factory=list[Rule])
    skipped: list[Rule] = field(default_factory=list[Rule])
    outcomes: dict[str, Outcome] = field(default_factory=dict[str, Outcome])
    notes: list[str] = field(default_factory=list[str])

    @cached_property
    def ids(self) -> set[str]:
        """Of all the rules of its schema."""
        return {rule.id for rule in rules_of(self.schema)} if self.schema else set()


def evaluate_compiled(
    store: Store,
    library: Library,
    models: Sequence[Row],
    selected: Mapping[str, Collection[str]],
    progress: Progress,
    *,
    afresh: bool,
) -> dict[str, Judged]:
    """`selected` holds the ids of the rules for each model's key. One that is removed meanwhile may lack outcomes."""
    readable = {model["key"]: model for model in models if model["readable"]}
    judged = {model["key"]: Judged() for model in models}
    by_schema: dict[SchemaFile, list[Row]] = defaultdict(list)
    for summary in store.read(SUMMARIES, keys=list(readable)):
        key, declared = summary["key"], summary["schemas"]
        own = judged[key]
        own.schema = schema = library.pick(declared, readable[key]["labels"])
        if not schema:
            own.notes.append(NO_SCHEMA + _declared(declared))
            continue
        own.notes += _notes(schema, summary)
        for rule in _applying(schema, summary):
            (own.rules if rule.id in selected[key] else own.skipped).append(rule)
        by_schema[schema].append(summary | {"instances": readable[key]["instances"]})
    pool = ThreadPoolExecutor(_THREADS)
    try:
        for schema, summaries in by_schema.items():
            _evaluate(store, schema, summaries, judged, pool, progress, afresh)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
    for each in judged.values():
        by_reason: dict[str, list[str]] = defaultdict(list)
        for id_, outcome in sorted(each.outcomes.items()):
            by_reason[outcome.not_evaluated].append(id_)
        each.notes += [f"{some_of(ids)}: {reason}" for reason, ids in by_reason.items() if reason]
    return judged


def _evaluate(
    store: Store,
    schema: SchemaFile,
    summaries: Sequence[Row],
    judged: Mapping[str, Judged],
    pool: ThreadPoolExecutor,
    progress: Progress,
    afresh: bool,
) -> None:
    by_key = {summary["key"]: summary for summary in summaries}
    rules = {rule.id: rule for rule in rules_of(schema)}
    versions = {rule.id: rule.version for key in by_key for rule in judged[key].rules}
    stored = read_outcomes(store, list(by_key), versions)
    due: dict[str, list[CompiledRule]] = defaultdict(list)
    for key in by_key:
        known = {} if afresh else stored.get(key, {})
        for rule in judged[key].rules:
            if rule.id in known:
                judged[key].outcomes[rule.id] = known[rule.id]
            else:
                due[key].append(rules[rule.id])
    if due:
        progress.start(f"Checking the rules of {schema.path.name}", 2 * len(due))

    def surveyed(summary: Row) -> Survey:
        found = survey(store, schema.specification, summary)
        progress.advance(1)
        return found

    for keys in in_groups([by_key[key] for key in due]):
        run = Run(store, schema, {key: due[key] for key in keys}, pool)
        for group in agreeing(in_parallel(pool, surveyed, (by_key[key] for key in keys))):
            run.judge(group)
            progress.advance(len(group))
        locate(store, run.outcomes)
        if changed := {k: new for k, new in run.outcomes.items() if not new.items() <= stored.get(k, {}).items()}:
            write_outcomes(store, changed, versions)
        for key, outcomes in run.outcomes.items():
            judged[key].outcomes |= outcomes


def _applying(schema: SchemaFile, summary: Row) -> Iterable[CompiledRule]:
    specification = schema.specification
    entities = set(specification.ancestry({label for entity in summary["entities"] for label in entity["labels"]}))
    for rule in rules_of(schema):
        is_of_type = rule.constraint.keyword == "type"
        needs = specification.holders.get(rule.constraint.owner, [""]) if is_of_type else rule.needs
        if not needs or not entities.isdisjoint(needs):
            yield rule


def _notes(schema: SchemaFile, summary: Row) -> Iterable[str]:
    declared = summary["schemas"]
    if not any(map(schema.is_declared_by, declared)):
        yield f"the schema or edition in the header, {_declared(declared)}: {schema.path.name} was used instead"
    if lacking := {e["name"] for e in summary["entities"] if written_keys(schema.specification, e) is None}:
        yield f"instances that {schema.path.name} does not describe: {some_of(sorted(lacking))}"


def _declared(identifiers: Sequence[str]) -> str:
    """Without the blanks in which writers differ."""
    names = (" ".join(each.replace("{", " { ").replace("}", " } ").upper().split()) for each in identifiers)
    return " and ".join(names) or "a header that names none"
