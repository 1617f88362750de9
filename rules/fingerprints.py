"""What tells one finding from another without an id, a line or a product's name."""

from __future__ import annotations

import hashlib
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import msgspec

from ..log import log_caught
from .results import Finding, position

# As `{related}` is written in a message.
ID_LIST = re.compile(r"#\d+(?:, #\d+)*(?: and ([\d,]+) more)?")
_DIGITS = re.compile(r"[\d,]+")


class Trace(msgspec.Struct, omit_defaults=True):
    """What `Finding.trace` holds. Histories and baselines keep it, so a field may be added but not changed."""

    # The coordinates in the fingerprint.
    place: str = ""
    # Whether the rule chose the point. If not, it is the instance's first.
    pinned: bool = False
    # The point of a measured finding, in millimetres.
    at: tuple[float, ...] = ()
    # Of a face set: how many faces it has, and a short digest of where each related instance lies.
    faces: int = 0
    marks: str = ""
    # The message without what a save or a new name changes, if the finding has no place.
    wording: str = ""
    # How many solids the model had. A sweep adds it to the findings that would go with one.
    solids: int | None = None

    def text(self) -> str:
        return msgspec.json.encode(self).decode()


class Successor(NamedTuple):
    """What a finding has become in the next revision of its file."""

    fingerprint: str
    # Whether edges of its shell are at fault that were sound before.
    has_spread: bool = False


_DECODER = msgspec.json.Decoder(Trace)


def trace_of(text: str) -> Trace:
    """An empty one if there is none, or if it was spoiled in a baseline."""
    try:
        return _DECODER.decode(text or "{}")
    except msgspec.DecodeError:
        log_caught()
        return Trace()


def place_of(points: Iterable[Sequence[float] | None]) -> str:
    """Rounded, since another save may write the last digits differently."""
    return " ".join(f"{round(x, 6) + 0.0:.6g}" for point in points for x in point or ())


def wording_of(finding: Finding, names: Iterable[str | None]) -> str:
    """`names` are those of the finding's product."""
    message = finding.message
    for name in sorted(filter(None, names), key=len, reverse=True):
        # These rules quote what they take from a file, and their own words may happen to be a product's name.
        quotes_names = finding.rule.startswith(("file.", "schema.", "5"))
        before, after = ("(?<=['\"`])", "(?=['\"`])") if quotes_names else (r"(?<!\w)", r"(?!\w)")
        if name in message:
            message = re.sub(before + re.escape(name) + after, "", message)
    return _DIGITS.sub("", ID_LIST.sub("#", message))


def identity(finding: Finding, trace: Trace) -> str:
    return repr((finding.rule, None, finding.entity, trace.place.split(), trace.wording))


def named_identity(finding: Finding, trace: Trace, product: str | None) -> str:
    """Gives what the first release hashed for a product of this name. Its histories and baselines hold such prints."""
    message = finding.message
    if finding.product and product and trace.wording != _DIGITS.sub("", ID_LIST.sub("#", message)):
        message = message.replace(finding.product, product)
    wording = "" if trace.place else _DIGITS.sub("", message)
    return repr((finding.rule, product, finding.entity, trace.place.split(), wording))


def fingerprint(identity: str, number: int) -> str:
    """Findings that nothing tells apart are numbered from 1, so that one more of them is a new one."""
    return hashlib.sha256(f"{identity} {number}".encode()).hexdigest()[:20]


def numbered(identities: Iterable[str]) -> Iterator[str]:
    seen = Counter[str]()
    for each in identities:
        seen[each] += 1
        yield fingerprint(each, seen[each])


def give_fingerprints(findings: Iterable[Finding]) -> None:
    # So that the same fault in two products keeps its number when the file is reordered.
    ordered = sorted(findings, key=lambda finding: finding.product or "")
    prints = numbered(identity(finding, trace_of(finding.trace)) for finding in ordered)
    for finding, each in zip(ordered, prints, strict=True):
        finding.fingerprint = each


def named_fingerprints(findings: Iterable[Finding]) -> dict[str, str]:
    """Maps the fingerprint of each of a model's findings to the one that the first release gave it."""
    ordered = sorted(findings, key=position)
    named = numbered(named_identity(finding, trace_of(finding.trace), finding.product) for finding in ordered)
    return {finding.fingerprint: old for finding, old in zip(ordered, named, strict=True)}


def is_pinned(finding: Finding) -> bool:
    """Tells whether a distance was measured at its point. A volume's is only a centre, and others are just a corner."""
    return finding.unit == "mm" and trace_of(finding.trace).pinned
