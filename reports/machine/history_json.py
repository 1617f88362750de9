"""Sweeps and audits as JSON."""

from __future__ import annotations

from collections import Counter
from typing import Any, get_args

from ...audit.results import AuditResult
from ...history.results import Action, SweepResult
from .json_text import check_document


def sweep_document(result: SweepResult) -> dict[str, Any]:
    document = check_document(result.check)
    changes = {name: getattr(result, name) for name in ("new", "fixed", "unchanged", "dropped", "not_checked")}
    actions = Counter(file.action for file in result.files)
    document["summary"] |= {name: len(findings) for name, findings in changes.items()}
    document["summary"]["files"] = {action: actions[action] for action in get_args(Action)}
    about = ("folder", "shard", "dry_run", "baseline", "fail_on_new", "problems", "files", "trend")
    return document | changes | {name: getattr(result, name) for name in about}


def audit_document(result: AuditResult) -> dict[str, Any]:
    tables = {name: table.rows for name, table in result.tables.items()}
    return tables | {"summary": check_document(result.check)["summary"]}
