"""Whether a finding that is still there has got worse (docs/sweeps.md)."""

from __future__ import annotations

import re

from ..rules.catalogue import SEVERITIES, is_measuring
from ..rules.fingerprints import ID_LIST, Trace, trace_of
from ..rules.results import Finding
from .known import Known

# A measurement is clearly worse from this factor on. Another save, or another sample of a curve, moves it less.
_CLEARLY = 1.25
# As a share of the limit. Near zero, any rounding is a large factor.
_NOISE = 1e-3
# These rules say how much is at fault. Their lists may be of something else: a poly loop's side has no id.
_STATED = {
    "closed-shell-with-free-edges": re.compile(r"has (\d+) free edge"),
    "inconsistent-face-orientation": re.compile(r"uses (\d+) edge"),
}
_AT_A_GAP = re.compile(r"(\d+) (?:free edges?, so it has|at) a gap")
_UNLISTED = re.compile(r"([\d,]+) more of this kind")


def extent(rule: str, message: str) -> tuple[int, int]:
    """How many instances are at fault, and how many of them at a gap. Old records have only the message to say so."""
    if rule in _STATED and (stated := _STATED[rule].search(message)):
        gap = _AT_A_GAP.search(message)
        return int(stated[1]), int(gap[1]) if gap else 0
    if rule.startswith("file.") and (unlisted := _UNLISTED.match(message)):
        return _integer(unlisted[1]), 0
    if rule == "disconnected-face-set":
        # It lists the faces apart from the one with the least id, so renumbering changes how many.
        return 0, 0
    return max((found[0].count("#") + _integer(found[1]) for found in ID_LIST.finditer(message)), default=0), 0


def counts_its_edges(rule: str) -> bool:
    """Such a finding is about a whole shell, and its point moves as edges join or leave it."""
    return rule in _STATED


def has_grown(old: Known, finding: Finding, factor: float = _CLEARLY) -> bool:
    before = old.finding
    if before.severity != finding.severity and SEVERITIES.index(finding.severity) > SEVERITIES.index(before.severity):
        return True
    if before.message != finding.message:
        extents = zip(extent(before.rule, before.message), extent(finding.rule, finding.message), strict=True)
        if any(now > then for then, now in extents):
            return True
    if old.trace != finding.trace and _has_spread(trace_of(old.trace), trace_of(finding.trace)):
        return True
    if is_measuring(finding.rule) and old.value is None:
        # What could not be measured has turned out to be a fault.
        return finding.value is not None
    return _is_worse(finding, old.value, factor)


def value_to_keep(old: Known, finding: Finding) -> float | None:
    """The best since the finding was reported, so that many small steps add up."""
    return old.value if finding.value is None or _is_worse(finding, old.value, 1) else finding.value


def share_known(old: Trace, new: Trace) -> float:
    """The share of the places now at fault that were so before."""
    marks = set(new.marks.split())
    return len(marks.intersection(old.marks.split())) / max(len(marks), 1)


def _has_spread(old: Trace, new: Trace) -> bool:
    """A gap may widen and have no more edges than before, or close while another opens at the same corner."""
    if not old.marks or not new.marks or old.marks == new.marks:
        return False
    return share_known(old, new) < 0.5 or new.faces < old.faces


def _is_worse(finding: Finding, before: float | None, factor: float) -> bool:
    """The side of the limit on which a value lies says which way is worse."""
    value, limit = finding.value, finding.limit
    if value is None or limit is None or before is None or abs(value - before) <= _NOISE * abs(limit):
        return False
    if 0 <= value < limit:
        return value * factor < before
    return abs(value) > abs(before) * factor


def _integer(digits: str | None) -> int:
    return int((digits or "").replace(",", "") or 0)
