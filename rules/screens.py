"""Screens: the start of a rule, which counts what it examines and tells in which models it may find something.

Planning a query costs more than running it on a small model. Most of a rule's text words its findings, and is
never planned for sound models. The screens of several rules share one query, and one pass if they start alike.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

from ..store.connection import Row
from .catalogue import Rule

FOR_EACH_MODEL = """UNWIND $models AS modelKey
MATCH (model:Model {key: modelKey}) USING INDEX SEEK model:Model(key)
"""
# The rows of this variable are summaries, and each stands for its instances.
_SUMMARY = "entity"
# Rules that differ only by `$rule` share a plan if each has its own query. That pays for a text longer than this.
_OWN_QUERY_CHARACTERS = 1300


class Screened(NamedTuple):
    key: str
    examined: int
    is_suspect: bool


def batch_of(rule: Rule) -> Hashable:
    """Names the batch whose screens share a query. They run on the same models, so it keeps one text and one plan."""
    if not rule.screen or rule.group == "own":
        return rule.id
    text = rule.screen.cypher + rule.screen.condition
    return rule.id if "$rule" in text and len(text) > _OWN_QUERY_CHARACTERS else (rule.needs, rule.reads_geometry)


def own_model_only(rule: Rule, variable: str) -> str:
    """A user's rule may lack the test for its model."""
    return f"WITH * WHERE coalesce({variable}._model, model.key) = model.key" if rule.group == "own" else ""


def screen_query(rules: Sequence[Rule]) -> str:
    """For rules that all have a screen. `read_screens` reads its answer."""
    calls: list[str] = []
    for number, ((start, variable), by_condition) in enumerate(_passes(rules).items()):
        counts = [f"count(DISTINCT {variable})"]
        if variable == _SUMMARY:
            counts = [f"reduce(sum = 0, each IN collect(DISTINCT {variable}) | sum + coalesce(each.count, 1))"]
        counts += (f"count(CASE WHEN {condition}\nTHEN 1 END)" for condition in by_condition)
        end = f"{own_model_only(rules[0], variable)} RETURN [{', '.join(counts)}] AS counts{number}"
        calls.append(f"CALL (model) {{\n{start}{end} }}\n")
    columns = ", ".join(f"counts{number}" for number in range(len(calls)))
    return f"{FOR_EACH_MODEL}{''.join(calls)}RETURN collect([modelKey, {columns}]) AS models"


def read_screens(rules: Sequence[Rule], rows: Sequence[Row]) -> Iterator[tuple[Rule, list[Screened]]]:
    models = [model for row in rows for model in row["models"]]
    for column, by_condition in enumerate(_passes(rules).values(), 1):
        for place, some in enumerate(by_condition.values(), 1):
            screened = [Screened(model[0], model[column][0], model[column][place] > 0) for model in models]
            yield from ((rule, screened) for rule in some)


def _passes(rules: Sequence[Rule]) -> dict[tuple[str, str], dict[str, list[Rule]]]:
    """The rules by their start and their variable, and then by their condition."""
    passes: dict[tuple[str, str], dict[str, list[Rule]]] = defaultdict(lambda: defaultdict(list))
    for rule in rules:
        assert rule.screen
        # `$rule` can have only one value in a query. An id holds nothing that needs escaping.
        start, variable, condition = (
            text.replace("$rule", f"'{rule.id}'") if len(rules) > 1 else text for text in rule.screen
        )
        passes[start, variable][condition].append(rule)
    return passes
