"""Folds a harmless repeat into one entry, so that one habit of an exporter does not bury the rest."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Generic, NamedTuple, TypeVar

from ..history.results import SweptFinding
from ..rules.fingerprints import ID_LIST
from ..rules.results import Finding

# docs/reports.md states it.
MOST_UNFOLDED = 10
# Not the digits in a word, such as `axis2_placement_3d`.
_NUMBER = re.compile(r"(?<![\w.])[-+]?\d[\d,]*(?:\.\d*)?(?:[eE][-+]?\d+)?(?!\w)")


F = TypeVar("F", Finding, SweptFinding)


class Entry(NamedTuple, Generic[F]):
    finding: F
    # How many findings it stands for, itself among them.
    times: int

    @property
    def message(self) -> str:
        return self.finding.message + f" (and {self.times - 1:,} more like it)" * (self.times > 1)


def fold(findings: Sequence[F], apart: Callable[[F], Hashable] = lambda _: None) -> list[Entry[F]]:
    """In the order of the findings. Those for which `apart` differs never share an entry."""
    groups: dict[Hashable, list[int]] = defaultdict(list)
    for index, finding in enumerate(findings if len(findings) > MOST_UNFOLDED else ()):
        if finding.severity != "error":
            groups[habit(finding), apart(finding)].append(index)
    entries = {index: Entry(finding, 1) for index, finding in enumerate(findings)}
    for indexes in groups.values():
        if len(indexes) > MOST_UNFOLDED:
            entries[indexes[0]] = Entry(max((findings[index] for index in indexes), key=_excess), len(indexes))
            for index in indexes[1:]:
                del entries[index]
    return list(entries.values())


def without_repeats(findings: Iterable[Finding]) -> tuple[list[Finding], list[Finding]]:
    """Sets apart the findings of compiled rules whose fault one of stepgraph's own rules reports too."""
    findings = list(findings)
    places: dict[str, set[int | None]] = defaultdict(set)
    if any(finding.same_as for finding in findings):
        for finding in findings:
            if not finding.undecided:
                places[finding.rule].update([finding.instance, *finding.related, *finding.representations])

    def is_repeat(finding: Finding) -> bool:
        twin = finding.same_as or ""
        # The rules of 511 name the curve or the vertex at fault, and not every face that has it.
        return twin in places and (twin.startswith("511.") or finding.instance in places[twin])

    return [each for each in findings if not is_repeat(each)], list(filter(is_repeat, findings))


def habit(finding: Finding | SweptFinding) -> tuple[str, str, bool, str]:
    """What repeats have in common."""
    undecided = isinstance(finding, Finding) and finding.undecided
    return finding.rule, finding.severity, undecided, _NUMBER.sub("0", ID_LIST.sub("#", finding.message))


def _excess(finding: Finding | SweptFinding) -> float:
    if isinstance(finding, Finding) and finding.value is not None and finding.limit is not None:
        return abs(finding.value - finding.limit)
    return 0
