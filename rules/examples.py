"""Tests a rule against files whose names say what it should find (docs/writing-rules.md)."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ..errors import UsageError
from ..loader.sources import Source, find_sources
from .results import ModelResult

_EXPECTED = re.compile(rb"/\*\s*expect:([#\d\s,]*)\*/")


@dataclass(frozen=True, slots=True)
class ExampleResult:
    name: str
    ok: bool
    detail: str


def find_examples(paths: Sequence[str | Path]) -> list[Source]:
    sources = [s for s in find_sources(paths) if s.file.name.startswith(("pass-", "fail-", "na-"))]
    if not sources:
        raise UsageError(f"no pass-*, fail-* or na-* STEP file in {', '.join(map(str, paths))}")
    return sources


def judge_example(rule: str, model: ModelResult) -> ExampleResult:
    path = Path(model.path)
    findings = [finding for finding in model.findings if finding.rule == rule]
    found = sorted({finding.instance for finding in findings if finding.instance is not None})
    examined = model.examined.get(rule, 0)
    detail = f"examined {examined}, found {_listed(found) or len(findings) or 'nothing'}"
    if model.status == "unreadable" and not findings:
        return ExampleResult(model.name, False, f"unreadable: {model.findings[0].message}")
    if not path.name.startswith("fail-"):
        # A pass proves something only if the rule had something to examine.
        return ExampleResult(model.name, not findings and (examined > 0) == path.name.startswith("pass-"), detail)
    if stated := _EXPECTED.search(path.read_bytes()):
        expected = sorted(set(map(int, re.findall(rb"\d+", stated[1]))))
        if found != expected:
            return ExampleResult(model.name, False, f"{detail}, expected {_listed(expected)}")
    return ExampleResult(model.name, bool(findings), detail)


def _listed(ids: list[int]) -> str:
    return ", ".join(f"#{id_}" for id_ in ids)
