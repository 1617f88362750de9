"""Runs rules' Cypher on some models."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, cast

import msgspec

from ..errors import QueryError, RuleError, TooLargeError
from ..log import log_caught
from ..store.connection import Row, Store
from ..store.read_only import require_read_only
from ..store.waiting import in_halves
from ..wording import measured
from .catalogue import SEVERITIES, Rule, Severity
from .fingerprints import Trace, place_of
from .requirements import ACCEPT
from .results import Finding, milder, position
from .screens import FOR_EACH_MODEL, own_model_only, read_screens, screen_query
from .settings import Settings

_MOST_RELATED = 1000
_RELATED_IN_MESSAGE = 6

# The rule's own text runs once for each model, so instances of two models never meet in it.
_BEFORE = f"{FOR_EACH_MODEL}CALL (model) {{ CALL (model) {{\n"
_AFTER = """
RETURN count(DISTINCT subject) AS subjects,
  collect(DISTINCT CASE WHEN subject:Entity|Model THEN subject END) AS summaries,
  collect(CASE WHEN finding IS NOT NULL THEN finding {
    .message, .severity, .undecided, .point, .value, .limit, .unit, .cause, .place,
    subject: elementId(subject), entity: subject._entity,
    instance: coalesce(subject._id, finding.instance), line: coalesce(subject._line, finding.line),
    related: [node IN coalesce(finding.related, []) | CASE WHEN node IS :: INTEGER THEN node ELSE node._id END],
    representation: finding.representation._id
  } END) AS rows
}
RETURN modelKey AS key, rows, CASE summaries WHEN [] THEN subjects
  ELSE reduce(sum = 0, summary IN summaries | sum + coalesce(summary.count, 1)) END AS examined
"""


@dataclass(slots=True)
class Outcome:
    """Holds what one rule found in one model."""

    examined: int = 0
    findings: list[Finding] = field(default_factory=list[Finding])
    # Why a compiled rule could not be evaluated, or not on every subject.
    not_evaluated: str = ""
    # False if a stage broke down for the model. The outcome is then not stored, so that the next check tries again.
    is_lasting: bool = True
    # If it ran with a user's limits: the representations in which it finds an error under the default ones.
    breaks: list[int] | None = None


def query_of(rule: Rule) -> str:
    return f"{_BEFORE}{rule.cypher}\n}} {own_model_only(rule, 'subject')}{_AFTER}"


def parameters_of(rule: Rule, keys: Sequence[str], settings: Settings) -> Row:
    limits = {name: float(value) for name, value in msgspec.structs.asdict(settings.limits).items()}
    given = {"all_faces": settings.tests_every_face, "limits": limits, "accept": settings.accept.parameters()}
    return {"models": list(keys), "rule": rule.id, **given}


def validate(store: Store, rule: Rule, settings: Settings) -> None:
    """Raises RuleError if a user's rule is no valid Cypher, or does more than read."""
    try:
        require_read_only(store, f"CYPHER 5 {query_of(rule)}", parameters_of(rule, [], settings))
    except QueryError as error:
        raise _rule_error(rule, error) from error


def first_query(rules: Sequence[Rule]) -> str:
    """Gives the query with which `run_rules` starts."""
    return screen_query(rules) if rules[0].screen else query_of(rules[0])


def run_rules(
    store: Store, rules: Sequence[Rule], keys: Sequence[str], settings: Settings
) -> dict[str, dict[str, Outcome]]:
    """Runs the rules of one batch, and returns their outcomes by id and key. A model removed meanwhile is left out."""
    if not rules[0].screen:
        return {rule.id: _run_whole(store, rule, keys, settings) for rule in rules}
    try:
        rows = _read(store, rules[0], screen_query(rules), keys, settings)
    except (RuleError, TooLargeError):
        if len(rules) == 1:
            raise
        log_caught()
        # One by one, the error names the rule at fault.
        return {rule.id: run_rules(store, [rule], keys, settings)[rule.id] for rule in rules}
    outcomes: dict[str, dict[str, Outcome]] = {}
    for rule, screened in read_screens(rules, rows):
        # No test has shown that the screen of a user's rule lets every fault through.
        suspects = {model.key for model in screened if model.is_suspect or rule.group == "own"}
        whole = _run_whole(store, rule, sorted(suspects), settings) if suspects else {}
        outcomes[rule.id] = {
            key: Outcome(examined, whole[key].findings if key in suspects else [])
            for key, examined, _ in screened
            if key in whole or key not in suspects
        }
    return outcomes


def _run_whole(store: Store, rule: Rule, keys: Sequence[str], settings: Settings) -> dict[str, Outcome]:
    rows = _read(store, rule, query_of(rule), keys, settings)
    return {row["key"]: Outcome(row["examined"], _findings(rule, row["rows"])) for row in rows}


def _read(store: Store, rule: Rule, query: str, keys: Sequence[str], settings: Settings) -> list[Row]:
    seconds = settings.rule_seconds if rule.group == "own" else None
    try:
        parts = in_halves(keys, lambda some: store.read(query, seconds=seconds, **parameters_of(rule, some, settings)))
    except QueryError as error:
        raise _rule_error(rule, error) from error
    return [row for rows in parts for row in rows]


def _rule_error(rule: Rule, error: QueryError) -> RuleError:
    line = error.line and error.line - _BEFORE.count("\n")
    # The server's own position and excerpt are those of the wrapped query.
    cause = str(error).partition(" (line ")[0]
    if line and line > rule.cypher.count("\n") + 1:
        cause += ". A rule ends by returning a node as `subject`, and a map or null as `finding`"
    return RuleError(f"{rule.file.where(line)}: rule {rule.id} could not run: {cause}")


def _findings(rule: Rule, rows: list[Row]) -> list[Finding]:
    by_subject: dict[str, list[Finding]] = defaultdict(list)
    for row in rows:
        by_subject[row["subject"]].append(_finding(rule, row))
    return sorted(map(_merged, by_subject.values()), key=position)


def _finding(rule: Rule, row: Row) -> Finding:
    if row["severity"] not in (None, *SEVERITIES) or not all(
        isinstance(row[k], int | None) for k in ("instance", "line")
    ):
        cause = "a finding's severity must be error, warning or info, and its instance and line integers"
        raise RuleError(f"{rule.file.where()}: rule {rule.id} could not run: {cause}")
    undecided = bool(row["undecided"])
    # What cannot be measured is not accepted.
    ceiling: Severity = "warning" if undecided and rule.group != ACCEPT else row["severity"] or "error"
    return Finding(
        rule=rule.id,
        severity=milder(rule.severity, ceiling),
        instance=row["instance"],
        line=row["line"],
        related=[id_ for id_ in (*row["related"], row["cause"]) if isinstance(id_, int)],
        # Null anywhere in a Cypher string makes it all null.
        message=str(row["message"] or f"{{subject}} breaks the rule: {rule.title}"),
        entity=row["entity"],
        point=as_point(row["point"]),
        undecided=undecided,
        representations=[] if row["representation"] is None else [row["representation"]],
        value=_number(row["value"]),
        limit=_number(row["limit"]),
        unit=None if row["unit"] is None else str(row["unit"]),
        trace=Trace(place_of([place])).text() if (place := as_point(row["place"])) else "",
    )


def _merged(findings: list[Finding]) -> Finding:
    """Makes one finding for a subject, however many rows name it: the most severe, with the greatest value."""
    finding = min(
        findings,
        key=lambda f: (f.undecided, -SEVERITIES.index(f.severity), -abs(f.value or 0), f.point or [], f.message),
    )
    related = sorted({id_ for other in findings for id_ in other.related})
    listed = ", ".join(f"#{id_}" for id_ in related[:_RELATED_IN_MESSAGE])
    if len(related) > _RELATED_IN_MESSAGE:
        listed += f" and {len(related) - _RELATED_IN_MESSAGE:,} more"
    subject = "the file" if finding.instance is None else f"#{finding.instance}"
    finding.message = finding.message.replace("{subject}", subject).replace("{related}", listed)
    for name, number in (("{value}", finding.value), ("{limit}", finding.limit)):
        if number is not None:
            finding.message = finding.message.replace(name, measured(number, finding.unit))
    finding.related = related[:_MOST_RELATED]
    finding.representations = sorted({id_ for other in findings for id_ in other.representations})
    return finding


def _number(value: Any) -> float | None:
    return float(value) if isinstance(value, int | float) and math.isfinite(value) else None


def as_point(value: Any) -> list[float] | None:
    """Gives None unless it is a list of finite numbers, which a damaged file's coordinates need not be."""
    coordinates = cast(list[Any], value) if isinstance(value, list) else []
    if coordinates and all(isinstance(x, int | float) and math.isfinite(x) for x in coordinates):
        return [float(x) for x in coordinates]
    return None
