"""Makes new waivers."""

from __future__ import annotations

import datetime
import getpass
import subprocess
from collections.abc import Sequence
from typing import NamedTuple

from ..errors import UsageError
from ..inert import printable
from ..log import carrying_on
from ..rules.catalogue import Rule
from ..rules.requirements import ACCEPT
from ..rules.results import EDITED, Finding, ModelResult, Waiver
from ..wording import some_of
from .waiver_file import Entry, WaiverFile
from .waivers import Owners, pairs

_OF_THE_FINDING = ("rule", "message", "product", "severity", "undecided", "value", "point_mm", "fingerprint", "trace")


class Terms(NamedTuple):
    reason: str
    until: datetime.date | None
    author: str

    @classmethod
    def of(cls, reason: str, until: datetime.date | str | None, author: str | None) -> Terms:
        if not reason.strip():
            raise UsageError("a waiver needs a reason")
        try:
            day = None if until is None else datetime.datetime.fromisoformat(str(until)).date()
        except ValueError as error:
            raise UsageError(f"{until!r} is no date. Write one as {datetime.date.today()}") from error
        return cls(printable(" ".join(reason.split())), day, printable(author or _own_name()))


def choose_findings(model: ModelResult, rule: Rule, instances: Sequence[int]) -> list[Finding]:
    """Without an instance, the rule must have just one finding."""
    if model.status in ("unreadable", "edited"):
        cause = EDITED if model.status == "edited" else "it cannot be read"
        raise UsageError(f"nothing in {model.name} can be waived, since {cause}")
    if not (found := [finding for finding in model.findings if finding.rule == rule.id]):
        hint = " Give the --profile of the check." * (rule.group == ACCEPT and rule.id not in model.examined)
        raise UsageError(f"{model.name} has no finding of {rule.id}, so there is nothing to waive.{hint}")
    names = some_of([f"#{finding.instance}" for finding in found if finding.instance is not None])
    if not instances and len(found) > 1:
        # A finding about the file as a whole has no instance to be named by.
        if len(whole := [finding for finding in found if finding.instance is None]) == 1:
            return whole
        raise UsageError(f"{model.name} has {len(found):,} findings of {rule.id}. Give an --instance: {names}")
    for instance in instances:
        if all(finding.instance != instance for finding in found):
            others = (
                f"There are some for {names}." if names else "Its finding is about the file, so give no --instance."
            )
            raise UsageError(f"{model.name} has no finding of {rule.id} for #{instance}. {others}")
    return [finding for finding in found if not instances or finding.instance in instances]


def waive(file: WaiverFile, model: ModelResult, findings: Sequence[Finding], terms: Terms) -> list[Waiver]:
    """Writes a waiver for each of these findings of the model, in place of any that it had."""
    name, today, chosen = file.name_of(model.path), datetime.date.today(), set(map(id, findings))
    added = [
        Entry(
            file=name,
            date=today,
            sha256=model.sha256,
            **terms._asdict(),
            **{field: getattr(finding, field) for field in _OF_THE_FINDING},
        )
        for finding in findings
    ]
    earlier = pairs(file, Owners(file).of(model, by_pattern=False), model)
    file.write(added, {position for position, finding in earlier if id(finding) in chosen})
    return [entry.waiver() for entry in added]


def _own_name() -> str:
    with carrying_on(OSError, subprocess.SubprocessError):
        answer = subprocess.run(["git", "config", "user.name"], capture_output=True, timeout=10, check=False)
        if name := answer.stdout.decode(errors="replace").strip():
            return name
    try:
        return getpass.getuser()
    except (OSError, KeyError) as error:
        raise UsageError("your name is not known. Give --author.") from error
