"""Gets the outcomes of the compiled rules on each model: from the store where they are current, else by running."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial

from ...express.library import Library, SchemaFile
from ...progress import Progress
from ...store.connection import Row, Store
from ...store.waiting import in_threads
from ...wording import some_of
from ..engine import Outcomes, stored_or_run
from ..results import NO_SCHEMA
from ..runner import Outcome
from .catalogue import CompiledRule, rules_of
from .running import THREADS, Pending, Run
from .survey import SUMMARIES, Survey, agreeing, survey, written_keys


@dataclass
class Judged:
    """Holds what the compiled rules say of one model."""

    schema: SchemaFile | None = None
    # The selected rules that apply to it, and those that apply but were left out.
    rules: list[CompiledRule] = field(default_factory=list[CompiledRule])
    skipped: list[CompiledRule] = field(default_factory=list[CompiledRule])
    outcomes: dict[str, Outcome] = field(default_factory=dict[str, Outcome])
    notes: list[str] = field(default_factory=list[str])

    @cached_property
    def ids(self) -> set[str]:
        """Gives the ids of all the rules of its schema."""
        return {rule.id for rule in rules_of(self.schema)} if self.schema else set()


def evaluate_compiled(
    store: Store,
    library: Library,
    models: Sequence[Row],
    selected: Mapping[str, Collection[str]],
    progress: Progress,
    *,
    seconds: float,
    afresh: bool,
) -> dict[str, Judged]:
    """`selected` holds the ids of the rules for each model's key. One that is removed meanwhile may lack outcomes."""
    readable = {model["key"]: model for model in models if model["readable"]}
    judged = {model["key"]: Judged() for model in models}
    by_schema: dict[SchemaFile, dict[str, Row]] = defaultdict(dict)
    for summary in store.read(SUMMARIES, keys=list(readable)):
        key, declared = summary["key"], summary["schemas"]
        model, result = readable[key], judged[key]
        result.schema = schema = library.pick(declared, model["labels"])
        if not schema:
            result.notes.append(NO_SCHEMA + _declared(declared))
            continue
        result.notes += _notes(schema, summary)
        for rule in _applying(schema, summary):
            (result.rules if rule.id in selected[key] else result.skipped).append(rule)
        by_schema[schema][key] = summary
    for schema, summaries in by_schema.items():
        rules = {key: judged[key].rules for key in summaries}
        outcomes = stored_or_run(
            store,
            [readable[key] for key in summaries],
            rules,
            {rule.id: rule.version for some in rules.values() for rule in some},
            partial(_start, progress, schema),
            partial(_run, store, schema, summaries, seconds, progress),
            afresh=afresh,
        )
        for key, by_rule in outcomes.items():
            judged[key].outcomes = by_rule
    for each in judged.values():
        by_reason: dict[str, list[str]] = defaultdict(list)
        for id_, outcome in sorted(each.outcomes.items()):
            by_reason[outcome.not_evaluated].append(id_)
        each.notes += [f"{some_of(ids)}: {reason}" for reason, ids in by_reason.items() if reason]
    return judged


def _start(progress: Progress, schema: SchemaFile, pending: Pending) -> None:
    progress.start(f"Checking the rules of {schema.path.name}", 2 * len(pending))


def _run(
    store: Store, schema: SchemaFile, summaries: Mapping[str, Row], seconds: float, progress: Progress, pending: Pending
) -> Outcomes:
    def surveyed(key: str) -> Survey:
        found = survey(store, schema.specification, summaries[key])
        progress.advance(1)
        return found

    run = Run(store, schema, pending, seconds)
    for group in agreeing(in_threads(THREADS, surveyed, pending)):
        run.judge(group)
        progress.advance(len(group))
    return run.outcomes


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
    """Spells a header's schemas without the blanks in which writers differ."""
    names = (" ".join(each.replace("{", " { ").replace("}", " } ").upper().split()) for each in identifiers)
    return " and ".join(names) or "a header that names none"
