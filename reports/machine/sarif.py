"""Results as SARIF 2.1.0."""

from __future__ import annotations

from collections import Counter
from importlib.metadata import version
from pathlib import Path
from typing import Any
from urllib.parse import quote

from ...history.results import SweepResult, SweptFinding
from ...rules.catalogue import Rule
from ...rules.results import Finding
from ..inert import printable
from ..results import Changes, Result, check_of, problems_of
from ..text.terminal import counted

_SCHEMA = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
_LEVELS = {"error": "error", "warning": "warning", "info": "note"}

Json = dict[str, Any]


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
    results: list[Json] = []
    for model in check.models:
        place = places.of(Path(model.path), model.name)
        for finding in model.findings:
            entry = _result(finding, place)
            about = {name: getattr(finding, name) for name in ("instance", "entity", "related", "point")}
            entry["properties"] = {"undecided": finding.undecided, **about}
            if change := changes.of(model, finding):
                entry["baselineState"] = change
            results.append(entry)
    if isinstance(result, SweepResult):
        # Without a level, so that a reader which ignores `baselineState` does not count them as faults.
        results += [
            _result(past, places.of(Path(result.folder, past.model), past.model))
            | {"baselineState": "absent", "level": "none"}
            | {"kind": "pass" if change == "fixed" else "notApplicable"}
            for change, past in changes.past()
        ]
    indexes = {rule.id: index for index, rule in enumerate(check.rules)}
    for entry in results:
        entry["ruleIndex"] = indexes.get(entry["ruleId"], -1)
    driver = {"name": "stepgraph", "version": version("stepgraph"), "rules": list(map(_rule, check.rules))}
    run = {
        "tool": {"driver": driver},
        "invocations": [_invocation(result)],
        # A model from a shared server may have the path of another operating system.
        "originalUriBaseIds": {
            name: {"uri": base.absolute().as_uri().removesuffix("/") + "/"} for base, name in places.bases.items()
        },
        "results": results,
    }
    return {"$schema": _SCHEMA, "version": "2.1.0", "runs": [run]}


def _result(finding: Finding | SweptFinding, place: Json) -> Json:
    location: Json = {
        "physicalLocation": {"artifactLocation": place, "region": {"startLine": max(finding.line or 1, 1)}}
    }
    if finding.product:
        location["logicalLocations"] = [{"name": printable(finding.product), "kind": "product"}]
    return {
        "ruleId": finding.rule,
        "level": _LEVELS[finding.severity],
        "message": _message(finding.message),
        "locations": [location],
        # GitHub reads only the second, and would otherwise hash the line, which renumbering changes.
        "partialFingerprints": dict.fromkeys(("stepgraph/v1", "primaryLocationLineHash"), finding.fingerprint),
    }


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


def _invocation(result: Result) -> Json:
    problems = problems_of(result)
    gaps = Counter(note for model in check_of(result).models for note in model.not_checked)
    notes = [("error", f"Not swept: {problem}") for problem in problems]
    notes += [("note", f"Not checked in {counted(count, 'model')}: {note}.") for note, count in gaps.items()]
    return {
        "executionSuccessful": not problems,
        "toolExecutionNotifications": [{"level": level, "message": _message(text)} for level, text in notes],
    }


def _message(text: str) -> Json:
    """In SARIF's plain text, `[a](b)` is a link and `{0}` a placeholder."""
    return {"text": printable(text).replace("](", "] (").replace("{", "{{").replace("}", "}}")}
