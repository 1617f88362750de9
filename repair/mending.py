"""Repairs one text in steps, each on the graph of what the last has written, and never for the worse."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol, TypeVar

from ..part21.editing import Document
from ..rules.results import Finding, ModelResult
from ..store.connection import Store
from .catalogue import RULES
from .guard import State, blame, read_state
from .recipes import importable_text
from .results import Cause, Edit, Left, Repair
from .steps import Change, Key, Record, is_mendable, take_step
from .work import Memory, Options, Work

T = TypeVar("T")
# Each attempt drops the changes that the one before has shown to do harm. After so many, only the text is mended.
_MOST_ATTEMPTS = 6


class Visit(Protocol):
    def __call__(self, content: bytes, work: Callable[[Store, ModelResult], T], /) -> T:
        """Loads and checks this content, and does some work while its graph is there."""
        ...


class Mended(NamedTuple):
    content: bytes
    repairs: list[Repair]
    # The check of `content`.
    result: ModelResult
    record: Record

    def left(self, findings: Sequence[Finding], options: Options) -> list[Left]:
        """Says why each of the output's findings that matter is still there."""
        left: list[Left] = []
        for finding in (*self.record.requests, *findings):
            reasons = self.record.reasons.get((finding.rule, finding.instance))
            if finding.waived or (finding.severity != "error" and (not reasons or finding.undecided)):
                continue
            is_left_out = finding.rule in RULES and not is_mendable(finding, options) and not finding.undecided
            usual = "it was not selected" if is_left_out else "repair has no edit for it"
            left.append(Left(Cause.of(finding), "; ".join(dict.fromkeys(reasons or [usual]))))
        return left


@dataclass(slots=True)
class _Attempt:
    content: bytes
    record: Record
    memory: Memory
    steps: list[list[Change]]
    # Before the first step, and after each.
    states: list[State]


def mend(content: bytes, name: str, visit: Visit, options: Options, encoding: str | None) -> Mended:
    dropped: dict[Key, str] = {}
    number = 0
    while True:
        attempt = _attempt(content, name, visit, options, encoding, Record(dropped, number < _MOST_ATTEMPTS))
        if not (harm := _harm(attempt)):
            return Mended(attempt.content, _repairs(attempt.steps), attempt.states[-1].result, attempt.record)
        dropped, number = dropped | harm, number + 1


def _attempt(
    content: bytes, name: str, visit: Visit, options: Options, encoding: str | None, record: Record
) -> _Attempt:
    attempt = _Attempt(content, record, Memory(), [], [])

    def step(store: Store, result: ModelResult) -> bool:
        attempt.states[len(attempt.steps) :] = [read_state(store, result)]
        if result.status == "unreadable":
            return False
        document = Document(attempt.content, encoding)
        if changes := take_step(Work(store, result, document, options, attempt.memory, name), attempt.record):
            attempt.steps.append(changes)
            attempt.content = document.content()
        return bool(changes)

    while visit(attempt.content, step):
        pass
    return attempt


def _harm(attempt: _Attempt) -> dict[Key, str]:
    """A mended text only lets the file be read as it was meant. So what that brings to light is no harm."""
    steps, states = attempt.steps, attempt.states
    texts = sum(step[0].recipe is importable_text.RECIPE for step in steps)
    if texts:
        known = {(finding.rule, finding.instance) for finding in states[0].result.findings}
        errors = (f for f in states[texts].result.findings if f.severity == "error" and f.rule.startswith("file."))
        if error := next((f for f in errors if (f.rule, f.instance) not in known and "external" not in f.rule), None):
            reason = f"its repair was dropped, since it would bring an error of {error.rule}: {error.message}"
            changes = [change for step in steps[:texts] for change in step]
            return {each.key: reason for each in [c for c in changes if error.instance in c.near] or changes}
    return blame(states[texts], states[-1], steps[texts:], attempt.memory) if steps[texts:] else {}


def _repairs(steps: Sequence[Sequence[Change]]) -> list[Repair]:
    """A statement that several steps have edited is given once, under the first, with its text in the end."""
    changes = [change for step in steps for change in step]
    final = {each.key: each.after for change in changes for each in change.rewritings}
    repairs: list[Repair] = []
    for change in changes:
        own = [(each, final.pop(each.key)) for each in change.rewritings if each.key in final]
        edits = [
            Edit(each.key if each.key >= 0 else None, each.line, each.before or None, after or None)
            for each, after in sorted(own, key=lambda pair: (pair[0].line is None, pair[0].line, pair[0].key))
            if after != each.before
        ]
        repairs.append(Repair(change.done.text, list(map(Cause.of, change.findings)), edits, change.done.gap))
    return repairs
