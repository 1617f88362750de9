"""The HTML report of a check, a sweep or an audit."""

from __future__ import annotations

from collections import Counter
from dataclasses import asdict
from pathlib import Path

from ...audit.results import AuditResult
from ...history.results import BaselineResult, SweepResult
from ...progress import Progress
from ...rules.catalogue import rule_document
from ...rules.folding import STANDINGS, Entry, count_once, is_about_writing, urgency, with_waiver
from ...rules.results import CheckResult, Finding, ModelResult
from ...rules.settings import Settings
from ...store.connection import Store
from ...viewer.packing import Json, packed
from ...viewer.template import render
from ..machine.json_text import check_document
from ..results import Changes, Result, check_of, problems_of, verdict_of, verdicts_by_profile
from .details import model_details
from .note import PrintedNote
from .shading import Shading

# More rows than this would be taller than some browsers can scroll.
MOST_FINDINGS = 200_000
# So many of the findings that one row stands for can be visited.
MOST_REPEATS = 100


def to_html(store: Store, result: Result, settings: Settings, progress: Progress) -> str:
    check, changes = check_of(result), Changes(result)
    listed = _listed(check, changes)
    shown = [(model, [entry.finding for entry in entries], _repeats(entries)) for model, entries in listed]
    note = PrintedNote(store, result)
    drawn = note.illustrating(model_details(store, shown, settings.encoding, progress))
    detailed = Shading(store, settings.chord_tolerance).shaded(drawn)
    packs = {
        index: {"arrays": details.pop("arrays", None), "details": packed(details)} for index, _, details in detailed
    }
    past = changes.folded_past()
    data: Json = _about(result, changes) | {
        "models": [_model(*each, changes) | packs[i] for i, each in enumerate(listed)],
        "past": [asdict(e.finding) | {"change": change, "times": e.times} for change, e in past[:MOST_FINDINGS]],
        "note": note.data(),
        "unlistedPast": sum(entry.times for _, entry in past[MOST_FINDINGS:]),
    }
    title = ", ".join(f"{data['summary'][status]:,} {status}" for status in ("failed", "unreadable", "passed"))
    return render(Path(__file__).with_name("page"), title, data)


def _listed(check: CheckResult, changes: Changes) -> list[tuple[ModelResult, list[Entry[Finding]]]]:
    """If there are too many findings, the models that have most give up their least severe."""
    folded = [(model, changes.folded(model)) for model in check.models]
    room, most = MOST_FINDINGS, 0
    for done, count in enumerate(sorted(len(entries) for _, entries in folded)):
        most = max(most, min(count, room // (len(check.models) - done)))
        room -= min(count, most)
    for model, entries in folded:
        entries.sort(key=lambda e: (urgency(e.finding)[0], changes.of(model, e.finding) != "new", urgency(e.finding)))
    return [(model, entries[:most]) for model, entries in folded]


def _repeats(entries: list[Entry[Finding]]) -> list[Finding]:
    return [repeat for entry in entries for repeat in entry.repeats[: MOST_REPEATS - 1]]


def _about(result: Result, changes: Changes) -> Json:
    check = check_of(result)
    found = [Counter(finding.rule for finding in model.findings) for model in check.models]
    readable = [model for model in check.models if model.status != "unreadable"]
    # The counts are those of the rows to which they lead.
    entries = [(model, entry) for model in check.models for entry in changes.folded(model)]
    counts = Counter(entry.finding.standing for _, entry in entries)
    about: Json = {
        "kind": "Check",
        "mostRepeats": MOST_REPEATS,
        "summary": check_document(check)["summary"] | {"findings": {each: counts[each] for each in STANDINGS}},
        "problems": problems_of(result),
        "verdicts": verdicts_by_profile(check),
        "notes": [*check.notes, *map(str, check.idle_waivers)],
        "notChecked": Counter(note for model in readable for note in model.not_checked).most_common(),
        "rules": [
            rule_document(rule)
            | {
                "measures": rule.reads_geometry,
                "ofWriting": is_about_writing(rule.id),
                "examined": sum(model.examined.get(rule.id, 0) for model in check.models),
                "findings": sum(each[rule.id] for each in found),
                "models": sum(rule.id in each for each in found),
            }
            for rule in check.rules
        ],
    }
    if isinstance(result, SweepResult | BaselineResult):
        rows = Counter[str | None](changes.of(model, entry.finding) for model, entry in entries)
        rows.update(change for change, _ in changes.folded_past())
        about["changes"] = {
            **{name: getattr(result, name, None) for name in ("baseline", "since")},
            **{name: rows[name] for name in ("new", "fixed", "unchanged", "dropped", "not checked")},
        }
    if isinstance(result, SweepResult):
        about["kind"] = "Sweep"
        revisions = {each.name: {"shape": each.shape, "summary": each.summary} for each in result.revisions}
        about["sweep"] = {
            **{name: getattr(result, name) for name in ("folder", "shard")},
            "trend": [asdict(sweep) for sweep in result.trend],
            "files": [
                asdict(file) | revisions.get(file.name, {}) for file in result.files if file.action != "unchanged"
            ],
        }
    if isinstance(result, AuditResult):
        about |= {"kind": "Audit", "tables": {name: asdict(table) for name, table in result.tables.items()}}
    return about


def _model(model: ModelResult, entries: list[Entry[Finding]], changes: Changes) -> Json:
    severities = count_once(model.findings)
    answers = {verdict.conforms for verdict in model.representations if verdict.claims}
    return {
        **{name: getattr(model, name) for name in ("name", "path", "status", "shape", "faces", "profile")},
        "verdict": verdict_of(model),
        "errors": severities["error"],
        "warnings": severities["warning"],
        "claims": sorted({verdict.claims for verdict in model.representations if verdict.claims}),
        "conforms": False if False in answers else True if answers == {True} else None,
        "unlisted": len(model.findings) - sum(entry.times for entry in entries),
        "findings": [
            [f.rule, f.standing, f.line, f.product, with_waiver(f), changes.of(model, f), 1 + len(repeats)]
            for f, repeats in entries
        ],
        "repeats": [[f.line, f.product, with_waiver(f)] for f in _repeats(entries)],
    }
