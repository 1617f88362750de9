"""Folds a harmless repeat into one entry, so that one habit of an exporter does not bury the rest."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Generic, NamedTuple, Protocol, TypeVar

from .catalogue import COMPILED, SEVERITIES
from .fingerprints import ID_LIST
from .results import Finding

# docs/reports.md states it.
MOST_UNFOLDED = 10
# In the order in which reports list them.
STANDINGS: tuple[str, ...] = (*SEVERITIES[::-1], "waived")
# Not the digits in a word, such as `axis2_placement_3d`.
_NUMBER = re.compile(r"(?<![\w.])[-+]?\d[\d,]*(?:\.\d*)?(?:[eE][-+]?\d+)?(?!\w)")
# One habit, such as `$` for a name, runs through many entities. The `schema.` rules name each in brackets.
_ENTITY = re.compile(r"(?<=#) \([\w+]+\)")


class Foldable(Protocol):
    """The findings of a check and those of a sweep both have these."""

    @property
    def rule(self) -> str: ...
    @property
    def severity(self) -> str: ...
    @property
    def message(self) -> str: ...


F = TypeVar("F", bound=Foldable)


class Entry(NamedTuple, Generic[F]):
    finding: F
    # The others that it stands for.
    repeats: Sequence[F] = ()

    @property
    def times(self) -> int:
        return 1 + len(self.repeats)

    @property
    def message(self) -> str:
        return self.finding.message + f" (and {self.times - 1:,} more like it)" * (self.times > 1)


def fold(
    findings: Sequence[F], apart: Callable[[F], Hashable] = lambda _: None, most: int = MOST_UNFOLDED
) -> list[Entry[F]]:
    """Folds more than `most` repeats, and keeps the order. Findings for which `apart` differs never share an entry."""
    groups: dict[Hashable, list[int]] = defaultdict(list)
    for index, finding in enumerate(findings if len(findings) > most else ()):
        if standing(finding) not in ("error", "waived"):
            groups[habit(finding), apart(finding)].append(index)
    entries = {index: Entry(finding) for index, finding in enumerate(findings)}
    for indexes in groups.values():
        if len(indexes) > most:
            worst = max(indexes, key=lambda index: excess(findings[index]))
            entries[indexes[0]] = Entry(findings[worst], [findings[index] for index in indexes if index != worst])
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


def with_waiver(finding: Finding) -> str:
    """Gives the message, for a report that has no other place to say who waived it and why."""
    return f"{finding.message} ({finding.waived})" if finding.waived else finding.message


def habit(finding: Foldable) -> tuple[str, str, bool, str]:
    """Gives what repeats have in common."""
    undecided = isinstance(finding, Finding) and finding.undecided
    return (
        finding.rule,
        finding.severity,
        undecided,
        _NUMBER.sub("0", _ENTITY.sub("", ID_LIST.sub("#", finding.message))),
    )


def urgency(finding: Foldable) -> tuple[int, bool]:
    """Sorts the most severe first, and among equals those about the shape."""
    return STANDINGS.index(standing(finding)), is_about_writing(finding.rule)


def standing(finding: Foldable) -> str:
    return finding.standing if isinstance(finding, Finding) else finding.severity


def is_about_writing(rule: str) -> bool:
    """Tells whether a rule judges how a file is written, and not the shape that it holds."""
    return rule.partition(".")[0] in ("508", "509", "511", "514", "schema", "file", COMPILED)


def count_once(findings: Sequence[Foldable]) -> Counter[str]:
    """Counts the findings of each severity and the waived ones, and a habit as one."""
    return Counter(standing(entry.finding) for entry in fold(findings))


def excess(finding: Foldable) -> float:
    """Tells how far a measurement is beyond its limit."""
    if isinstance(finding, Finding) and finding.value is not None and finding.limit is not None:
        return abs(finding.value - finding.limit)
    return 0
