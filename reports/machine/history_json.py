"""Sweeps, audits and checks against a baseline as JSON."""

from __future__ import annotations

from collections import Counter
from typing import Any, get_args

from ...audit.results import AuditResult
from ...history.results import Action, BaselineResult, SweepResult
from ..results import check_of
from .json_text import check_document


def changes_document(result: SweepResult | BaselineResult) -> dict[str, Any]:
    document = check_document(check_of(result))
    changes = {name: getattr(result, name, []) for name in ("new", "fixed", "unchanged", "dropped", "not_checked")}
    document["summary"] |= {name: len(findings) for name, findings in changes.items()}
    return document | changes | {"baseline": result.baseline}


def sweep_document(result: SweepResult) -> dict[str, Any]:
    document, actions = changes_document(result), Counter(file.action for file in result.files)
    document["summary"]["files"] = {action: actions[action] for action in get_args(Action)}
    about = (
        "folder",
        "shard",
        "dry_run",
        "fail_on_new",
        "problems",
        "files",
        "trend",
        "since",
        "revisions",
    )
    return document | {name: getattr(result, name) for name in about}


def audit_document(result: AuditResult) -> dict[str, Any]:
    tables = {name: table.rows for name, table in result.tables.items()}
    return tables | {key: value for key, value in check_document(result.check).items() if key != "models"}
