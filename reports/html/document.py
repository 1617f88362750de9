"""The HTML report of a check, a sweep or an audit."""

from __future__ import annotations

from collections import Counter
from dataclasses import asdict

from ...audit.results import AuditResult
from ...history.results import SweepResult
from ...progress import Progress
from ...rules.catalogue import SEVERITIES
from ...rules.results import CheckResult, Finding, ModelResult
from ...rules.settings import Settings
from ...store.connection import Store
from ..folding import Entry
from ..machine.json_text import check_document, rule_document
from ..results import Changes, Result, check_of, problems_of
from .details import model_details
from .packing import Json, packed
from .shading import Shading
from .template import render

# More rows than this would be taller than some browsers can scroll.
MOST_FINDINGS = 200_000


def to_html(store: Store, result: Result, settings: Settings, progress: Progress) -> str:
    check, changes = check_of(result), Changes(result)
    listed = _listed(check, changes)
    shown = [(model, [entry.finding for entry in entries]) for model, entries in listed]
    detailed = Shading(store, settings.chord_tolerance).shaded(model_details(store, shown, settings.encoding, progress))
    packs = {
        index: {"arrays": details.pop("arrays", None), "details": packed(details)} for index, _, details in detailed
    }
    past = changes.folded_past()
    data: Json = _about(result) | {
        "models": [_model(*each, changes) | packs[i] for i, each in enumerate(listed)],
        "past": [asdict(e.finding) | {"change": change, "times": e.times} for change, e in past[:MOST_FINDINGS]],
        "unlistedPast": sum(entry.times for _, entry in past[MOST_FINDINGS:]),
    }
    return render("report", ", ".join(f"{data['summary'][s]:,} {s}" for s in ("failed", "unreadable", "passed")), data)


def _listed(check: CheckResult, changes: Changes) -> list[tuple[ModelResult, list[Entry[Finding]]]]:
    """If there are too many findings, the models that have most give up their least severe."""
    folded = [(model, changes.folded(model)) for model in check.models]
    room, most = MOST_FINDINGS, 0
    for done, count in enumerate(sorted(len(entries) for _, entries in folded)):
        most = max(most, min(count, room // (len(check.models) - done)))
        room -= min(count, most)
    for model, entries in folded:
        entries.sort(key=lambda e: (-SEVERITIES.index(e.finding.severity), changes.of(model, e.finding) != "new"))
    return [(model, entries[:most]) for model, entries in folded]


def _about(result: Result) -> Json:
    check = check_of(result)
    found = [Counter(finding.rule for finding in model.findings) for model in check.models]
    readable = [model for model in check.models if model.status != "unreadable"]
    about: Json = {
        "kind": "Check",
        "summary": check_document(check)["summary"],
        "problems": problems_of(result),
        "notChecked": Counter(note for model in readable for note in model.not_checked).most_common(),
        "rules": [
            rule_document(rule)
            | {
                "measures": rule.reads_geometry,
                "examined": sum(model.examined.get(rule.id, 0) for model in check.models),
                "findings": sum(counts[rule.id] for counts in found),
                "models": sum(rule.id in counts for counts in found),
            }
            for rule in check.rules
        ],
    }
    if isinstance(result, SweepResult):
        about["kind"] = "Sweep"
        about["sweep"] = {
            **{name: getattr(result, name) for name in ("folder", "shard", "baseline")},
            **{name: len(getattr(result, name)) for name in ("new", "fixed", "unchanged", "dropped")},
            "trend": [asdict(sweep) for sweep in result.trend],
            "files": [asdict(file) for file in result.files if file.action != "unchanged"],
        }
    if isinstance(result, AuditResult):
        about |= {"kind": "Audit", "tables": {name: asdict(table) for name, table in result.tables.items()}}
    return about


def _model(model: ModelResult, entries: list[Entry[Finding]], changes: Changes) -> Json:
    severities = Counter(finding.severity for finding in model.findings)
    answers = {verdict.conforms for verdict in model.representations if verdict.claims}
    return {
        **{name: getattr(model, name) for name in ("name", "path", "status", "shape", "faces")},
        "errors": severities["error"],
        "warnings": severities["warning"],
        "claims": sorted({verdict.claims for verdict in model.representations if verdict.claims}),
        "conforms": False if False in answers else True if answers == {True} else None,
        "unlisted": len(model.findings) - sum(entry.times for entry in entries),
        "findings": [[f.rule, f.severity, f.line, f.product, f.message, changes.of(model, f), n] for f, n in entries],
    }
