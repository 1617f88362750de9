"""The screen Repository: the models a page at a time, the audit's tables, and the last sweeps."""

from __future__ import annotations

import base64
import os
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from pathlib import PurePath
from typing import Any

from ..api.desk import Desk
from ..audit.results import AuditResult
from ..rules.results import ModelResult
from ..store.models import Model
from ..viewer.packing import Json
from .jobs import Job, Recent

PAGE = 50
# Of folders, of an audit's rows, and of what a sweep has found.
_MOST = 200
_TABLES = ("rules", "exporter_products", "exporters", "schemas", "folders", "exporter_rules")
_COLUMNS = ("status", "topology", "exporter_product", "exporter", "schema", "folder")
# These filters need the audit.
_VERDICTS = (*_COLUMNS, "not_passed", "rule", "examined", "claims", "conforms")


class Overview:
    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        self._audits, self._pictures = Recent[tuple[object, AuditResult]](1), Recent[bytes | None](1000)

    def models(self, asked: Json, job: Job[None]) -> None:
        stored = self._desk.stored()
        under, text = asked.get("under") or _common_folder(stored), asked.get("search", "").strip()
        chosen = [model for model in stored.values() if model.path.startswith(os.path.join(under, ""))]  # noqa: PTH118
        parts = self._desk.with_part(text) if text else {}
        chosen = [model for model in chosen if text.lower() in model.name.lower() or model.key in parts]
        if filters := {name: asked[name] for name in _VERDICTS if name in asked}:
            paths = _matching(self._audit(job), filters)
            chosen = [model for model in chosen if model.path in paths]
        page = min(max(int(asked.get("page", 0)), 0), max(len(chosen) - 1, 0) // PAGE)
        shown = chosen[page * PAGE : (page + 1) * PAGE]
        below = (model.path[len(under) :].lstrip(os.sep).split(os.sep, 1) for model in chosen)
        folders = sorted(Counter(path[0] for path in below if path[1:]).items())
        listing = {
            "stored": len(stored),
            "count": len(chosen),
            "page": page,
            "pageSize": PAGE,
            "above": [[each.name or str(each), str(each)] for each in _down_to(under, _common_folder(stored))],
            "folders": [[name, str(PurePath(under, name)), count] for name, count in folders[:_MOST]],
            "moreFolders": len(folders[_MOST:]),
            "rows": [_row(model) | {"part": parts.get(model.key)} for model in shown],
        }
        job.send({"listing": listing})
        if shown and not asked.get("names_only"):
            doubts, results = self._desk.doubts(shown), self._desk.verdicts(shown, job).models
            job.send({"verdicts": {each.path: _verdict(each) | {"doubt": doubts.get(each.path)} for each in results}})

    def audit(self, _: Json, job: Job[None]) -> None:
        if not (stored := list(self._desk.stored().values())):
            return
        audit = self._audit(job)
        tables = {name: (table := audit.tables[name], table.title, table.columns, table.rows)[1:] for name in _TABLES}
        claims = Counter(pair for model in audit.check.models for pair in _claims(model))
        rows = [{"claims": part, "conforms": word, "models": n} for (part, word), n in sorted(claims.items())]
        tables["claims"] = "By claim", ["claims", "conforms", "models"], list[Any](rows)
        models = audit.tables["models"].rows
        job.send(
            {
                "edited": len(stored) - len(models),
                "outdated": len(self._desk.doubts([model for model in stored if not model.edited])),
                "counts": {name: Counter(str(row[name]) for row in models) for name in ("status", "topology")},
                "tables": {
                    name: {"title": title, "columns": columns, "rows": rows[:_MOST], "more": len(rows[_MOST:])}
                    for name, (title, columns, rows) in tables.items()
                },
            }
        )

    def sweeps(self, _: Json, job: Job[None]) -> None:
        sweeps = self._desk.sweeps(_MOST)
        for sweep in sweeps:
            sweep["new"] = [each | {"path": str(PurePath(sweep["folder"], each["model"]))} for each in sweep["new"]]
        job.send({"sweeps": sweeps})

    def picture(self, asked: Json, job: Job[None]) -> None:
        model = self._desk.at(asked["path"])
        pixels = self._pictures.job(tuple(self._desk.files_of(model)), lambda _: self._desk.picture(model)).result()
        job.send({"pixels": pixels and base64.b64encode(pixels).decode()})

    def _audit(self, watcher: Job[None]) -> AuditResult:
        # The job holds on to the list, so that no later one gets its id.
        stored = self._desk.stored()
        return self._audits.job(id(stored), lambda job: (stored, self._desk.audit(job))).result(watcher)[1]


def _common_folder(paths: Iterable[str]) -> str:
    start = os.path.commonprefix(list(paths))  # noqa: RUF071
    return start[: start.rfind(os.sep) + 1]


def _down_to(folder: str, top: str) -> list[PurePath]:
    return [each for each in (*reversed(PurePath(folder).parents), PurePath(folder)) if each.is_relative_to(top)]


def _row(model: Model) -> Json:
    exporter = model.originating_system.strip() or model.preprocessor.strip()
    return {"name": model.name, "path": model.path, "key": model.key, "faces": model.faces, "exporter": exporter}


def _verdict(model: ModelResult) -> Json:
    counts = Counter(finding.standing for finding in model.findings)
    cause = model.findings[0].message if model.status == "unreadable" and model.findings else None
    return {"status": model.status, "shape": model.shape, "cause": cause} | {n: counts[n] for n in ("error", "warning")}


def _claims(model: ModelResult) -> set[tuple[str, str]]:
    words = {True: "yes", False: "no", None: "undecided"}
    return {(each.claims, words[each.conforms]) for each in model.representations if each.claims}


def _matching(audit: AuditResult, filters: Mapping[str, str]) -> set[str]:
    results = {model.path: model for model in audit.check.models}

    def matches(row: Mapping[str, Any], model: ModelResult) -> bool:
        tests: Sequence[bool] = (
            all(row[name] == filters[name] for name in _COLUMNS if name in filters),
            "not_passed" not in filters or model.status != "passed",
            "rule" not in filters or any(finding.rule == filters["rule"] for finding in model.findings),
            "examined" not in filters or bool(model.examined.get(filters["examined"])),
            "claims" not in filters or (filters["claims"], filters.get("conforms")) in _claims(model),
        )
        return all(tests)

    return {str(row["path"]) for row in audit.tables["models"].rows if matches(row, results[str(row["path"])])}
