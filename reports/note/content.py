"""What a note says. Markdown and the print layout of the HTML report both show just this."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from importlib.metadata import version
from typing import Any, NamedTuple, cast

from ...rules.catalogue import Rule
from ...rules.folding import excess, urgency, without_repeats
from ...rules.requirements import ACCEPT, UNITS
from ...rules.results import Finding, ModelResult
from ...rules.verdicts import is_usual
from ...wording import counted, measured, point_text
from ..results import Result, check_of, problems_of, verdict_of

# docs/acceptance.md states it.
MOST_PLACES = 50
COLUMNS = ("No.", "What is wrong", "Part", "Line", "At", "Measured", "Limit")
USUAL_RULES = "A file must be well-formed STEP (ISO 10303-21), with sound topology and geometry."
_LEGEND = (
    "A number after # is that of an instance in the STEP file, and a line is a line of that file. "
    "Coordinates are those of the part that is named."
)
_UNMEASURED = "Everything can be measured"


class Cause(NamedTuple):
    """One thing to mend, with each place where it is, the worst first."""

    requirement: str
    rule: str
    remedy: str
    findings: list[Finding]

    @property
    def listed(self) -> list[Finding]:
        return self.findings[:MOST_PLACES]

    def rows(self) -> list[list[str]]:
        return [_row(number, finding) for number, finding in enumerate(self.listed, 1)]

    def rest(self) -> str:
        count = len(self.findings[MOST_PLACES:])
        return f"And at {counted(count, 'more place')}, none of them worse." * bool(count)


@dataclass(slots=True)
class FileNote:
    model: ModelResult
    verdict: str
    causes: list[Cause]
    # Whole sentences: what was waived, and what was not checked.
    remarks: list[str]


@dataclass(slots=True)
class Note:
    title: str
    lead: list[str]
    # Those that were not accepted come first.
    files: list[FileNote]
    # For the name of each profile, what it demands.
    requirements: dict[str, list[str]] = field(default_factory=dict[str, list[str]])
    closing: list[str] = field(default_factory=list[str])


def note_of(result: Result) -> Note:
    check, problems = check_of(result), problems_of(result)
    rules = {rule.id: rule for rule in check.rules}
    idle: dict[str | None, list[str]] = defaultdict(list)
    for each in check.idle_waivers:
        idle[each.model] += [str(each)] * (each.state != "unused")
    files = [
        FileNote(model, verdict_of(model), _causes(model, rules), _remarks(model) + idle[model.name])
        for model in sorted(check.models, key=lambda model: bool(model.accepted))
    ]
    verdicts = [file.verdict for file in files]
    verdict = "accepted" if set(verdicts) == {"accepted"} and not problems else "not judged"
    counts = ", ".join(f"{verdicts.count(word):,} {word}" for word in dict.fromkeys(verdicts))
    checked = f"{counted(len(files), 'file')} checked on {date.today()} with stepgraph {version('stepgraph')}"
    note = Note(
        f"Delivery {'not accepted' if 'not accepted' in verdicts else verdict}",
        [f"{checked}: {counts or 'none'}.", *(f"Not checked: {problem}." for problem in problems)],
        files,
    )
    for model in check.models:
        demands = (_requirement(rules[id_], model) for key in model.requirements if (id_ := f"{ACCEPT}.{key}") in rules)
        known = note.requirements.setdefault(profile_of(model), [])
        known += [demand for demand in demands if demand not in known]
    usual = dict.fromkeys(text for model in check.models for text in model.not_checked if is_usual(text))
    note.closing = [_LEGEND] * any(file.causes for file in files)
    note.closing += [f"Not checked: {'; '.join(text.partition(':')[0] for text in usual)}."] * bool(usual)
    return note


def profile_of(model: ModelResult) -> str:
    return model.profile or ("own settings" if model.requirements else "none")


def _causes(model: ModelResult, rules: Mapping[str, Rule]) -> list[Cause]:
    failing = _once_each(without_repeats(filter(model.fails, model.findings))[0], rules)
    groups: dict[str, list[Finding]] = defaultdict(list)
    for finding in sorted(failing, key=lambda f: (not _is_requirement(f), urgency(f), f.rule, -excess(f))):
        groups["" if finding.undecided and _is_requirement(finding) else finding.rule].append(finding)
    titles = {"": _UNMEASURED} | {id_: _requirement(rules[id_], model) for id_ in groups.keys() & rules.keys()}
    return [Cause(titles.get(id_, id_), id_ or some[0].rule, some[0].remedy, some) for id_, some in groups.items()]


def _is_requirement(finding: Finding) -> bool:
    return finding.rule.startswith(f"{ACCEPT}.")


def _once_each(findings: Sequence[Finding], rules: Mapping[str, Rule]) -> list[Finding]:
    """Leaves out each finding whose fault another one reports."""
    decided = [finding for finding in findings if not finding.undecided]
    known = (finding for finding in decided if finding.rule in rules)
    covered = {(id_, each) for f in known for id_ in rules[f.rule].covers for each in (f.instance, *f.related)}
    places = {(finding.instance, *(finding.point_mm or ())) for finding in decided if finding.point_mm}
    causes: set[object] = {finding.instance for finding in decided if finding.instance}
    kept: list[Finding] = []
    for finding in sorted(findings, key=lambda f: (f.instance not in f.related, f.rule)):
        if finding.undecided:
            cause = finding.related[0] if finding.related else finding.message
            is_repeat = cause in causes
            causes.add(cause)
        else:
            # A face whose vertex is off its surface, where that vertex has a finding of its own.
            follows = finding.rule == "geometry.edge-off-face" and any(
                (other, *(finding.point_mm or ())) in places for other in finding.related
            )
            is_repeat = follows or (finding.rule, finding.instance) in covered
        kept += [finding] * (not is_repeat)
    return kept


def _requirement(rule: Rule, model: ModelResult) -> str:
    """Gives the rule's title, with the user's value in place of its key."""
    key = rule.id.removeprefix(f"{ACCEPT}.")
    value = model.requirements.get(key)
    values: list[Any] = cast(list[Any], value) if isinstance(value, list) else [value]
    if isinstance(values[0], str):
        return rule.title.replace(f"`{key}`", " or ".join(map(str, values)))
    amount = " x ".join(f"{each:g}" for each in values if each is not None)
    return rule.title.replace(f"`{key}`", f"{amount} {UNITS.get(key, 'mm')}".strip())


def _row(number: int, finding: Finding) -> list[str]:
    value, limit = (measured(each, finding.unit) if each is not None else "" for each in (finding.value, finding.limit))
    wrong = finding.message.removesuffix(f"; the limit is {limit}")
    line, at = str(finding.line or ""), point_text(finding.point_mm, finding.point)
    return [str(number), wrong, finding.product or "", line, at, value, limit]


def _remarks(model: ModelResult) -> list[str]:
    waived = [finding for finding in model.findings if finding.waived]
    remarks = [f"A finding was {finding.waived}. It is: {finding.message}." for finding in waived[:MOST_PLACES]]
    remarks += [f"{len(waived) - MOST_PLACES:,} more findings were waived."] * (len(waived) > MOST_PLACES)
    return remarks + [f"Not checked: {text}." for text in model.not_checked if not is_usual(text)]
