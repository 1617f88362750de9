"""Results as SARIF 2.1.0."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote

from ...inert import printable
from ...rules.catalogue import SEVERITIES, Rule
from ...rules.fingerprints import named_fingerprints, numbered
from ...rules.folding import Entry, habit
from ...rules.results import Finding, ModelResult
from ...wording import counted
from ..results import Changes, Result, check_of, problems_of, verdicts_by_profile

_SCHEMA = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
_LEVELS = {"error": "error", "warning": "warning", "info": "note"}
_PROPERTIES = ("undecided", "instance", "entity", "related", "point")
# GitHub refuses a run with more.
MOST_RESULTS = 25_000

Json = dict[str, Any]


class _Listed(NamedTuple):
    entry: Entry[Finding]
    place: Json
    change: str | None
    fingerprints: dict[str, str]


class _Places:
    """Gives each file a URI relative to the working folder, or else to the folder in which it was found."""

    def __init__(self) -> None:
        self._here = Path.cwd()
        self.bases = {self._here: "SRCROOT"}

    def of(self, path: Path, name: str) -> Json:
        base = self._here
        if not path.is_relative_to(base):
            base = path.parents[name.count("/")] if path.as_posix().endswith(f"/{name}") else path.parent
        return {
            "uri": quote(path.relative_to(base).as_posix()),
            "uriBaseId": self.bases.setdefault(base, f"FOLDER{len(self.bases)}"),
        }


def sarif_document(result: Result) -> Json:
    check, changes, places = check_of(result), Changes(result), _Places()
    # Findings that are gone have no result, since GitHub would show it as an open alert.
    listed = [each for model in check.models for each in _listed(model, changes, places)]
    by_weight = sorted(range(len(listed)), key=lambda i: _weight(listed[i]))
    results = [_result(listed[i]) for i in sorted(by_weight[:MOST_RESULTS])]
    left_out = [listed[i].entry for i in by_weight[MOST_RESULTS:]]
    indexes = {rule.id: index for index, rule in enumerate(check.rules)}
    has_waivers = any("suppressions" in entry for entry in results)
    for entry in results:
        if has_waivers:
            # SARIF wants the list in all results of a run, or in none.
            entry.setdefault("suppressions", [])
        entry["ruleIndex"] = indexes.get(entry["ruleId"], -1)
    driver = {"name": "stepgraph", "version": version("stepgraph"), "rules": list(map(_rule, check.rules))}
    run = {
        "tool": {"driver": driver},
        "invocations": [_invocation(result, left_out)],
        # A model from a shared server may have the path of another operating system.
        "originalUriBaseIds": {
            name: {"uri": base.absolute().as_uri().removesuffix("/") + "/"} for base, name in places.bases.items()
        },
        "results": results,
    }
    return {"$schema": _SCHEMA, "version": "2.1.0", "runs": [run]}


def _listed(model: ModelResult, changes: Changes, places: _Places) -> Iterator[_Listed]:
    place, entries = places.of(Path(model.path), model.name), changes.folded(model)
    named = named_fingerprints(model.findings) if entries else {}
    # A fold is known by its habit, so that it stays one alert as its members come and go. The known one comes first.
    folds = sorted((e.finding for e in entries if e.times > 1), key=lambda f: changes.of(model, f) == "new")
    of_folds = dict(zip(map(id, folds), numbered(repr(habit(finding)) for finding in folds), strict=True))
    for entry in entries:
        finding = entry.finding
        # GitHub reads only the second, and would otherwise hash the line, which renumbering changes.
        prints = dict.fromkeys(
            ("stepgraph/v2", "primaryLocationLineHash"), of_folds.get(id(finding), finding.fingerprint)
        )
        yield _Listed(entry, place, changes.of(model, finding), {"stepgraph/v1": named[finding.fingerprint]} | prints)


def _weight(listed: _Listed) -> tuple[int, bool]:
    return -SEVERITIES.index(listed.entry.finding.severity), listed.change != "new"


def _result(listed: _Listed) -> Json:
    entry, place, change, fingerprints = listed
    finding = entry.finding
    location: Json = {
        "physicalLocation": {"artifactLocation": place, "region": {"startLine": max(finding.line or 1, 1)}}
    }
    if finding.product:
        location["logicalLocations"] = [{"name": printable(finding.product), "kind": "product"}]
    measured = ("value", "limit", "unit") if finding.value is not None else ()
    result: Json = {
        "ruleId": finding.rule,
        "level": _LEVELS[finding.severity],
        "message": _message(entry.message),
        "locations": [location],
        "partialFingerprints": fingerprints,
        "properties": {name: getattr(finding, name) for name in (*_PROPERTIES, *measured)},
    }
    if entry.times > 1:
        result["occurrenceCount"] = entry.times
    if waiver := finding.waived:
        about = {"author": printable(waiver.author), "date": waiver.date, "until": waiver.until}
        justification = printable(waiver.reason)
        result["suppressions"] = [
            {"kind": "external", "status": "accepted", "justification": justification, "properties": about}
        ]
    if change:
        result["baselineState"] = change
    return result


def _rule(rule: Rule) -> Json:
    parts = (rule.meaning or rule.title, rule.remedy, rule.source and f"Source: {rule.source}.")
    return {
        "id": rule.id,
        "shortDescription": _message(rule.title),
        "fullDescription": _message(parts[0]),
        "help": _message(" ".join(filter(None, parts))),
        "defaultConfiguration": {"level": _LEVELS[rule.severity]},
        "properties": {"tags": [rule.group]},
    }


def _invocation(result: Result, left_out: Sequence[Entry[Finding]]) -> Json:
    check, problems = check_of(result), problems_of(result)
    gaps = Counter(note for model in check.models for note in model.not_checked)
    notes = [("error", f"Not swept: {problem}") for problem in problems]
    notes += [("warning", str(note)) for note in (*check.notes, *check.idle_waivers)]
    notes += [("note", verdict) for verdict in verdicts_by_profile(check)]
    if left_out:
        rest = counted(sum(entry.times for entry in left_out), "finding")
        text = f"Only the {MOST_RESULTS:,} most severe results are listed, as GitHub takes no more. Left out: {rest}."
        notes.append(("warning", f"{text} JSON and CSV list all."))
    notes += [("note", f"Not checked in {counted(count, 'model')}: {note}.") for note, count in gaps.items()]
    return {
        "executionSuccessful": not problems,
        "toolExecutionNotifications": [{"level": level, "message": _message(text)} for level, text in notes],
    }


def _message(text: str) -> Json:
    """In SARIF's plain text, `[a](b)` is a link and `{0}` a placeholder."""
    return {"text": printable(text).replace("](", "] (").replace("{", "{{").replace("}", "}}")}
