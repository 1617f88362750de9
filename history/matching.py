"""Pairs one model's findings with those known before, through new names, new ids and changes of extent."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from itertools import count

from ..rules.catalogue import SEVERITIES
from ..rules.fingerprints import ID_LIST, Trace, fingerprint, identity, named_fingerprints, named_identity, trace_of
from ..rules.results import Finding, ModelResult
from .growth import counts_its_edges, extent, share_known
from .known import Known
from .results import SweptFinding

# With more pairs to try in one rule, the model has changed all over, and what has moved counts as new.
_MOST_TRIES = 250_000
# A point moves as far as its value changes if it moves straight. This allows for a slant.
_SLANT = 1.5

_Either = Finding | SweptFinding


def match(known: Sequence[Known], model: ModelResult) -> tuple[list[Known | None], list[Known]]:
    """Returns the forerunner of each of the model's findings, and the known ones that are left over."""
    matcher = _Matcher(known, model)
    matcher.pair_identical()
    if matcher.old and matcher.new:
        matcher.pair_the_rest()
    return matcher.forerunners, list(matcher.old.values())


class _Matcher:
    def __init__(self, known: Sequence[Known], model: ModelResult) -> None:
        self._known, self._model = known, model
        # What is still unpaired, by index.
        self.old, self.new = dict(enumerate(known)), dict(enumerate(model.findings))
        self.forerunners: list[Known | None] = [None] * len(model.findings)
        self._traces: dict[int, Trace] = {}
        self._products: set[str | None] = set()

    def pair_identical(self) -> None:
        """All that an idle sweep needs."""
        indexes = {old.finding.fingerprint: i for i, old in self.old.items()}
        # A baseline of the first release may be kept for years.
        named = named_fingerprints(self._model.findings) if self._known and not self._known[0].trace else {}
        for j, finding in enumerate(self._model.findings):
            if (i := indexes.pop(named.get(finding.fingerprint, finding.fingerprint), None)) is not None:
                old = self.old[i]
                if (old.finding.message, old.finding.product) == (finding.message, finding.product):
                    self._pair(i, j)

    def pair_the_rest(self) -> None:
        self._traces = {j: trace_of(finding.trace) for j, finding in self.new.items()}
        self._products = {each.product for each in (*self._model.representations, *self._model.findings)} - {None}
        identities = {j: identity(finding, self._traces[j]) for j, finding in self.new.items()}
        recognised = self._recognise(identities)
        old_alike = {i: recognised.get(old.finding.fingerprint) for i, old in self.old.items()}

        def pair_by(key: Callable[[_Either], Hashable], *, renamed: bool = False) -> None:
            groups: dict[Hashable, list[int]] = defaultdict(list)
            eligible = (i for i, old in self.old.items() if old_alike[i] and (not renamed or self._is_gone(old)))
            for i in sorted(eligible, key=lambda i: (_size(self.old[i].finding), self.old[i].value or 0, -i)):
                groups[old_alike[i], key(self.old[i].finding)].append(i)
            if groups:
                for j in sorted(self.new, key=lambda j: (_size(self.new[j]), self.new[j].value or 0), reverse=True):
                    if waiting := groups.get((identities[j], key(self.new[j]))):
                        self._pair(waiting.pop(), j)

        pair_by(lambda f: (f.product, f.message))
        # The ids in a message show the same finding even if two products have traded names.
        pair_by(lambda f: f.message)
        pair_by(lambda f: (f.product, _size(f)))
        pair_by(lambda f: f.product)
        # A fault that leaves one product and turns up in another is no new name.
        pair_by(_size, renamed=True)
        pair_by(lambda _: None, renamed=True)
        self._pair_moved()

    def _recognise(self, identities: dict[int, str]) -> dict[str, str]:
        """For known fingerprints, the identity of the present findings that they could stand for."""
        prints = {old.finding.fingerprint for old in self._known}
        recognised: dict[str, str] = {}
        tried: set[str] = set()

        def attempt(hashed: str, meant: str, at_least: int = 0) -> None:
            if hashed not in tried:
                for number in count(1):
                    if (each := fingerprint(hashed, number)) in prints:
                        recognised[each] = meant
                        tried.add(hashed)
                    elif number > at_least:
                        break

        def unrecognised() -> list[SweptFinding]:
            return [k.finding for k in self.old.values() if not k.trace and k.finding.fingerprint not in recognised]

        def attempt_names(key: Callable[[_Either], Hashable]) -> None:
            names: dict[Hashable, set[str | None]] = defaultdict(set)
            for old in unrecognised():
                names[key(old)].add(old.product)
            seen: set[Hashable] = set()
            for j, finding in self.new.items() if names else ():
                if (alike := (identities[j], key(finding))) not in seen:
                    seen.add(alike)
                    for name in names.get(key(finding), ()):
                        attempt(named_identity(finding, self._traces[j], name), identities[j])

        for each, times in Counter(identities.values()).items():
            attempt(each, each, times)
        # The first release hashed the product's name too. There may be many, so the likeliest are tried first.
        attempt_names(lambda f: (f.rule, f.product, f.message))
        attempt_names(lambda f: (f.rule, f.product))
        attempt_names(lambda f: (f.rule, f.message))
        attempt_names(lambda f: f.rule)
        return recognised

    def _pair_moved(self) -> None:
        """A finding's place may move as it grows or shrinks."""
        old_traces: dict[str, dict[int, Trace]] = defaultdict(dict)
        for i, old in self.old.items():
            if old.value is not None or counts_its_edges(old.finding.rule):
                old_traces[old.finding.rule][i] = trace_of(old.trace)
        tries = Counter(finding.rule for finding in self.new.values())
        before, now = _tally(old.finding for old in self._known), _tally(self._model.findings)
        for j, finding in list(self.new.items()):
            candidates = old_traces[finding.rule]
            for i, trace in candidates.items() if len(candidates) * tries[finding.rule] <= _MOST_TRIES else ():
                old = self.old[i]
                if old.finding.product != finding.product and not self._is_gone(old):
                    continue
                alone = before[finding.rule, old.finding.product] == now[finding.rule, finding.product] == 1
                if _has_moved(old, trace, finding, self._traces[j], alone=alone):
                    self._pair(i, j)
                    del candidates[i]
                    break

    def _is_gone(self, old: Known) -> bool:
        """Whether the name of its product is."""
        return old.finding.product not in self._products

    def _pair(self, i: int, j: int) -> None:
        self.forerunners[j] = self.old.pop(i)
        del self.new[j]


def _has_moved(old: Known, then: Trace, finding: Finding, now: Trace, *, alone: bool) -> bool:
    """`alone` says that each is the only finding of its rule in its product."""
    if not counts_its_edges(finding.rule):
        if old.value is None or finding.value is None or not then.at or len(then.at) != len(now.at):
            return False
        # Edges and faces touch their neighbours, so nearness alone does not show that it is the same one.
        same = finding.entity == "vertex_point" or _ids(old.finding) == _ids(finding)
        return same and math.dist(then.at, now.at) < _SLANT * abs(finding.value - old.value)
    resized = extent(finding.rule, old.finding.message) != extent(finding.rule, finding.message)
    if not then.marks or not now.marks:
        return alone and resized
    return share_known(then, now) > 0 and (resized or now.faces != then.faces)


def _ids(finding: _Either) -> list[str]:
    return [found[0] for found in ID_LIST.finditer(finding.message)]


def _size(finding: _Either) -> tuple[int, tuple[int, int]]:
    return SEVERITIES.index(finding.severity), extent(finding.rule, finding.message)


def _tally(findings: Iterable[_Either]) -> Counter[tuple[str, str | None]]:
    return Counter((finding.rule, finding.product) for finding in findings)
