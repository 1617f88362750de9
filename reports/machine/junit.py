"""Results as JUnit XML: a suite for each model, and a case for each rule."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from ...inert import printable
from ...rules.folding import fold
from ...rules.results import EDITED_NOTE, Finding, ModelResult
from ...wording import counted
from ..results import Changes, Result, check_of, problems_of

# With more models, the rules that found nothing share two cases in each suite.
_MODELS_IN_FULL = 100
_LISTED = 20
_COUNTS = {"tests": "testcase", "failures": "failure", "errors": "error", "skipped": "skipped"}


def to_junit(result: Result) -> str:
    check, changes = check_of(result), Changes(result)

    def outcome(model: ModelResult, finding: Finding) -> str:
        if not model.fails(finding, check.fail_on):
            return "waived" if finding.waived else "undecided" if finding.undecided else "minor"
        return "known" if changes.excuses(model, finding) else "failing"

    root = Element("testsuites", name="stepgraph")
    root.extend(_suite(model, changes, outcome, len(check.models) > _MODELS_IN_FULL) for model in check.models)
    if problems := problems_of(result):
        suite = SubElement(root, "testsuite", name="sweep")
        _mark(_case(suite, "the whole folder is swept"), "error", problems[0], problems)
    if check.idle_waivers:
        suite = SubElement(root, "testsuite", name="waivers")
        for idle in check.idle_waivers:
            _mark(_case(suite, f"{idle.waiver.rule} in {printable(idle.waiver.file)}"), "skipped", str(idle))
    for element in (root, *root):
        element.attrib |= {name: str(sum(1 for _ in element.iter(tag))) for name, tag in _COUNTS.items()}
    # JUnit's schema allows it only on a suite.
    del root.attrib["skipped"]
    indent(root, " ")
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'


def _suite(
    model: ModelResult, changes: Changes, outcome: Callable[[ModelResult, Finding], str], brief: bool
) -> Element:
    def lines(findings: Sequence[Finding]) -> list[str]:
        return _lines(findings, lambda finding: changes.of(model, finding) == "new")

    suite = Element("testsuite", name=printable(model.name))
    if model.profile:
        SubElement(SubElement(suite, "properties"), "property", name="profile", value=printable(model.profile))
    if model.status == "unreadable":
        cause = model.findings[0].message if model.findings else "the file could not be read"
        _mark(_case(suite, "the file can be read"), "error", cause, lines(model.findings))
        return suite
    if model.status == "edited":
        _mark(_case(suite, "the model is that of the file"), "error", f"Not checked: {EDITED_NOTE}.")
        return suite
    found: dict[str, dict[str, list[Finding]]] = defaultdict(lambda: defaultdict(list))
    for finding in model.findings:
        found[finding.rule][outcome(model, finding)].append(finding)
    for rule, findings in found.items():
        _judge(_case(suite, rule), findings, lines)
    passed = [rule for rule, count in model.examined.items() if count and rule not in found]
    idle = [rule for rule, count in model.examined.items() if not count and rule not in found]
    for name in ["rules that found nothing"] if brief and passed else passed:
        _case(suite, name)
    for name in ["rules with nothing to examine"] if brief and idle else idle:
        _mark(
            _case(suite, name),
            "skipped",
            f"nothing to examine for {counted(len(idle), 'rule')}" if brief else "nothing to examine",
        )
    for rule, reason in model.not_evaluated.items():
        if rule not in found:
            _mark(_case(suite, rule), "skipped", f"not evaluated: {reason}")
    if model.not_checked:
        notes = (printable(f"Not checked: {note}.") for note in model.not_checked)
        SubElement(suite, "system-out").text = "\n".join(notes)
    return suite


def _judge(case: Element, findings: dict[str, list[Finding]], lines: Callable[[Sequence[Finding]], list[str]]) -> None:
    """A rule passes only if all that it found is decided, and below the severity that fails."""
    if failing := findings["failing"]:
        more = f" (and {len(failing) - 1:,} more)" if failing[1:] else ""
        _mark(case, "failure", failing[0].message + more, lines(failing)).set("type", failing[0].severity)
    elif known := findings["known"]:
        _mark(case, "skipped", f"{counted(len(known), 'known finding')}, and no new one")
    elif waived := findings["waived"]:
        _mark(case, "skipped", counted(len(waived), "waived finding"))
    elif undecided := findings["undecided"]:
        _mark(case, "skipped", f"{counted(len(undecided), 'check')} undecided")
    if others := findings["known"] + findings["waived"] + findings["undecided"] + findings["minor"]:
        SubElement(case, "system-out").text = "\n".join(map(printable, lines(others)))


def _case(suite: Element, name: str) -> Element:
    return SubElement(suite, "testcase", classname=suite.attrib["name"], name=name)


def _mark(case: Element, tag: str, message: str, lines: Sequence[str] = ()) -> Element:
    mark = SubElement(case, tag, message=printable(message))
    mark.text = "\n".join(map(printable, lines))
    return mark


def _lines(findings: Sequence[Finding], is_new: Callable[[Finding], bool]) -> list[str]:
    """What is new in a sweep comes first, and says so."""
    entries = sorted(fold(findings, is_new), key=lambda entry: not is_new(entry.finding))
    lines: list[str] = []
    for entry in entries[:_LISTED]:
        f = entry.finding
        place = f" [in {f.product}]" * bool(f.product) + f" ({f.waived})" * bool(f.waived)
        lines.append(
            f"{f.severity}: " + f"line {f.line}: " * bool(f.line) + entry.message + place + " (new)" * is_new(f)
        )
    rest = sum(entry.times for entry in entries[_LISTED:])
    return [*lines, f"and {rest:,} more"] if rest else lines
