"""Tells whether a finding that has gone was fixed, or only could not be judged again (docs/sweeps.md)."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence

from ..rules.catalogue import Rule
from ..rules.check import Coverage
from ..rules.fingerprints import trace_of
from ..rules.results import Finding, ModelResult
from ..rules.verdicts import is_whole
from .known import Known

# A rule that needs only these judges solids.
_SOLIDS = frozenset({"closed_shell", "manifold_solid_brep", "brep_with_voids"})
# One that needs only these judges a face by itself, and not how faces meet.
_FACES = frozenset({"face", "edge_loop", "path"})
_GROUPS_OF_FACES = ("topology", "geometry", "508", "509", "511", "514")
_PMI = "pmi"
# The age of a doubt that no reported finding stands for. It sorts after every date.
_UNSEEN = "unseen"


def goes_with_a_solid(rule: Rule | None) -> bool:
    """Tells whether a finding goes when its solid is lost. Not so for a fault between solids: uniting them mends it."""
    if not rule or rule.reads_collisions:
        return False
    return rule.group == "geometry" or _needs_only(rule, _SOLIDS | _FACES | {"open_shell"})


def _needs_only(rule: Rule, labels: frozenset[str]) -> bool:
    return bool(rule.needs) and rule.needs <= labels


def names_cause(old: Known, doubt: Finding) -> bool:
    """Tells whether a known finding speaks of the instance that kept a rule from deciding."""
    return not {f"#{id_}" for id_ in doubt.related}.isdisjoint(re.findall(r"#\d+", old.finding.message))


class Fixes:
    """Judges the findings that one model no longer has. `ages` says when each that it has was first seen."""

    def __init__(
        self, result: ModelResult, coverage: Coverage, rules: Mapping[str, Rule], ages: Sequence[str], *, complete: bool
    ) -> None:
        self._result, self._coverage, self._rules = result, coverage, rules
        self._is_whole = is_whole(complete, result.findings, rules)
        # For each instance, when the latest finding that has it as its subject or cause was first seen.
        reported: dict[int | None, str] = defaultdict(str)
        # For a rule and a product, when something last came that the rule cannot see past. None stands for any.
        self._obstacles: dict[str | None, dict[str | None, str]] = defaultdict(lambda: defaultdict(str))
        for finding, age in zip(result.findings, ages, strict=True):
            for id_ in (finding.instance, *finding.related) if finding.undecided or finding.severity == "error" else ():
                reported[id_] = max(reported[id_], age)
            if rules[finding.rule].hides in ("faces", "triangles"):
                self._note(None, finding, age)
            elif rules[finding.rule].hides == "dimensions":
                self._note(_PMI, finding, age)
        for doubt in coverage.doubts:
            self._note(doubt.rule, doubt, max(reported[id_] for id_ in (doubt.instance, *doubt.related)) or _UNSEEN)

    def is_fixed(self, old: Known) -> bool:
        result, id_ = self._result, old.finding.rule
        if result.status == "unreadable" or old.fatal:
            return result.status != "unreadable"
        if not self._coverage.ran(id_):
            return False
        # A compiled rule that had no subject is not among the rules of the check.
        rule = self._rules.get(id_)
        if rule and rule.group in ("file", "schema"):
            return not self._is_hidden(old, rule)
        # A fault in the shape may hide behind an instance that was lost.
        return self._is_whole and not (rule and (self._is_hidden(old, rule) or self._has_lost_its_subject(old, rule)))

    def _note(self, rule: str | None, finding: Finding, age: str) -> None:
        self._obstacles[rule][finding.product] = max(self._obstacles[rule][finding.product], age)

    def _is_hidden(self, old: Known, rule: Rule) -> bool:
        """What stood beside the finding when it was first seen did not hide it then, and does not now."""
        if rule.group == "geometry" and not self._coverage.is_measured:
            return True
        if rule.group == _PMI and rule.topics & self._coverage.gaps:
            return True
        is_of_shape = (rule.group in ("geometry", "mesh") or _needs_only(rule, _FACES)) and not rule.hides
        # An earlier doubt may still be there, and be left out of the report for a finding about its cause.
        was_doubt = rule.group == "geometry" and old.value is None
        return any(
            age > old.finding.first_seen or (was_doubt and hider)
            for hider in [rule.id, *[None] * is_of_shape, *[_PMI] * (rule.group == _PMI and not rule.hides)]
            for product, age in self._obstacles[hider].items()
            if None in (product, old.finding.product) or product == old.finding.product or self._is_renamed(old)
        )

    def _is_renamed(self, old: Known) -> bool:
        return all(each.product != old.finding.product for each in self._result.representations)

    def _has_lost_its_subject(self, old: Known, rule: Rule) -> bool:
        result = self._result
        if (solids := trace_of(old.trace).solids) is not None and result.solids < solids:
            return True
        if result.examined.get(rule.id):
            return False
        if rule.reads_geometry or rule.group in ("mesh", _PMI):
            return True
        # Many remedies leave their rule nothing to examine, as when an open shell is written as a closed one.
        if solids is None and _needs_only(rule, _SOLIDS):
            # Earlier releases did not record how many there were.
            return not result.solids
        return rule.group in _GROUPS_OF_FACES and not result.faces
