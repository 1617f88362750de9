"""The HTML report: the sources in `page` and a result, joined into one file that needs no network."""

from __future__ import annotations

import base64
import hashlib
import json
import zlib
from collections import Counter
from dataclasses import asdict
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from string import Template

from ...audit.results import AuditResult
from ...history.results import SweepResult
from ...progress import Progress
from ...rules.catalogue import SEVERITIES
from ...rules.results import CheckResult, Finding, ModelResult
from ...store.connection import Store
from ..folding import Entry
from ..machine.json_text import check_document, rule_document
from ..results import Changes, Result, check_of, problems_of
from .details import Json, model_details

# More rows than this would be taller than some browsers can scroll.
MOST_FINDINGS = 200_000

_PAGE = Path(__file__).with_name("page")
# They share one scope, in this order.
_SCRIPTS = ("dom", "table", "scene", "viewer", "summary", "views", "details", "main")


def to_html(store: Store, result: Result, encoding: str | None, progress: Progress) -> str:
    check, changes = check_of(result), Changes(result)
    listed = _listed(check, changes)
    shown = [(model, [entry.finding for entry in entries]) for model, entries in listed]
    packed = {index: _packed(some) for index, some in model_details(store, shown, encoding, progress)}
    past = changes.folded_past()
    data: Json = _about(result) | {
        "models": [_model(*each, changes) | {"details": packed[i]} for i, each in enumerate(listed)],
        "past": [asdict(e.finding) | {"change": change, "times": e.times} for change, e in past[:MOST_FINDINGS]],
        "unlistedPast": sum(entry.times for _, entry in past[MOST_FINDINGS:]),
    }
    style = (_PAGE / "report.css").read_text(encoding="utf-8")
    script = "\n".join((_PAGE / f"{name}.js").read_text(encoding="utf-8") for name in _SCRIPTS)
    return Template((_PAGE / "report.html").read_text(encoding="utf-8")).substitute(
        tally=", ".join(f"{data['summary'][s]:,} {s}" for s in ("failed", "unreadable", "passed")),
        style=style,
        style_hash=_hash(style),
        script=script,
        script_hash=_hash(script),
        # Text from files enters the page here alone, and without a `<` it cannot leave its element.
        data=_json(data).replace("<", "\\u003c"),
    )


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
        "made": datetime.now(UTC).isoformat(timespec="seconds"),
        "version": version("stepgraph"),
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
        **{name: getattr(model, name) for name in ("name", "path", "status", "manifold", "faces")},
        "errors": severities["error"],
        "warnings": severities["warning"],
        "claims": sorted({verdict.claims for verdict in model.representations if verdict.claims}),
        "conforms": False if False in answers else True if answers == {True} else None,
        "unlisted": len(model.findings) - sum(entry.times for entry in entries),
        "findings": [[f.rule, f.severity, f.line, f.product, f.message, changes.of(model, f), n] for f, n in entries],
    }


def _json(value: Json) -> str:
    return json.dumps(value, separators=(",", ":"))


def _packed(details: Json) -> str:
    """The page unpacks it only when the model is opened."""
    return base64.b64encode(zlib.compress(_json(details).encode())).decode()


def _hash(source: str) -> str:
    return base64.b64encode(hashlib.sha256(source.encode()).digest()).decode()
