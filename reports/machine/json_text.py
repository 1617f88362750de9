"""Results as JSON."""

from __future__ import annotations

import re
from collections import Counter
from typing import Any

import msgspec

from ...rules.catalogue import SEVERITIES
from ...rules.results import CheckResult

# JSON allows these in a string as they are, and a terminal obeys them.
_ACTIVE = re.compile("[\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]")


def to_json(value: Any) -> str:
    """Dataclasses become objects, and numbers that are not finite become null."""
    text = msgspec.json.format(msgspec.json.encode(value), indent=1).decode()
    return _ACTIVE.sub(lambda match: f"\\u{ord(match[0]):04x}", text) + "\n"


def check_document(result: CheckResult) -> dict[str, Any]:
    statuses = Counter(model.status for model in result.models)
    severities = Counter(finding.standing for model in result.models for finding in model.findings)
    return {
        "models": result.models,
        "summary": {
            "models": len(result.models),
            **{status: statuses[status] for status in ("passed", "failed", "unreadable")},
            **({"edited": statuses["edited"]} if statuses["edited"] else {}),
            "findings": {severity: severities[severity] for severity in reversed(SEVERITIES)},
            **({"waived": severities["waived"]} if severities["waived"] else {}),
            "fail_on": result.fail_on,
        },
        **({"notes": result.notes} if result.notes else {}),
        **({"idle_waivers": result.idle_waivers} if result.idle_waivers else {}),
    }
