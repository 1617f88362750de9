"""The text report of a check: by file and rule, with repeats folded, and a closing summary."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable

from ...rules.catalogue import SEVERITIES
from ...rules.results import NO_SCHEMA, CheckResult, Finding, ModelResult, Verdict
from ...rules.verdicts import is_usual
from ..folding import without_repeats
from .terminal import STYLES, Span, Terminal, counted, marked_name, tally

_EXAMPLES = 3
_UNITS = {"millimetre": "mm", "centimetre": "cm", "metre": "m"}


def write_check(out: Terminal, result: CheckResult, *, verbose: bool = False) -> None:
    """With `verbose`, nothing is folded, and each rule says how much it examined."""
    out.line((tally(result.models), "bold"))
    for model in result.models:
        notable = [v for v in model.representations if verbose or v.remark or (v.claims and not v.conforms)]
        if model.findings or notable or verbose:
            out.line()
            out.line((model.name, "bold"))
            write_findings(out, model.findings, verbose=verbose)
            _write_verdicts(out, notable, verbose)
            if verbose:
                examined = [(rule, count or "nothing to check") for rule, count in model.examined.items()]
                out.table(("rule", "examined"), examined, indent="  ")
    write_summary(out, result, verbose=verbose)
    if out.has_scrolled:
        out.line((tally(result.models), "bold"))


def write_findings(out: Terminal, findings: Iterable[Finding], *, verbose: bool = False) -> None:
    groups: dict[tuple[int, str], list[Finding]] = defaultdict(list)
    findings, repeats = (findings, []) if verbose else without_repeats(findings)
    for finding in findings:
        groups[-SEVERITIES.index(finding.severity), finding.rule].append(finding)
    for (_, rule), group in sorted(groups.items()):
        severity = group[0].severity
        count = f"  {len(group):,} times" if len(group) > 1 else ""
        out.line("  ", (severity, STYLES[severity]), " ", (rule, "bold"), count)
        shown = group if verbose or len(group) <= _EXAMPLES + 1 else group[:_EXAMPLES]
        for finding in shown:
            _write_finding(out, finding)
        if rest := len(group) - len(shown):
            out.line("    ", (f"and {rest:,} more; --verbose lists them", "dim"))
    if repeats:
        rules = ", ".join(sorted({f"{finding.rule} ({finding.severity})" for finding in repeats}))
        out.line("  ", (f"{counted(len(repeats), 'finding')} of the same kind left out: {rules}", "dim"))


def _write_finding(out: Terminal, finding: Finding) -> None:
    line, place = f"line {finding.line}: " if finding.line else "", _place(finding)
    # The place is not broken, but goes on a line of its own.
    is_apart = bool(place and out.width and len(f"    {line}{finding.message}{place}") > out.width)
    out.line("    ", (line, "dim"), finding.message, ("" if is_apart else place, "dim"))
    if is_apart:
        out.line("    ", (place, "dim"))


def write_summary(out: Terminal, result: CheckResult, *, verbose: bool) -> None:
    if not result.models:
        return
    out.line()
    headings = ("status", "shape", "conforms", "errors", "warnings", "unit", "size in mm", "model")
    out.table(headings, map(_summary_row, result.models), titled=True)
    out.line()
    notes = Counter(note for model in result.models if model.status != "unreadable" for note in model.not_checked)
    for note, count in notes.items():
        if verbose or not is_usual(note):
            where = f" in {counted(count, 'model')}" if count < len(result.models) else ""
            out.line((f"Not checked{where}: {note}.", "dim"))
    if not verbose and any(map(is_usual, notes)):
        out.line(("Not checked: some ways in which surfaces can cross. --verbose lists them.", "dim"))
    if any(model.findings for model in result.models):
        out.line(("`stepgraph explain RULE` says what a rule means, and how to fix its findings.", "dim"))


def _summary_row(model: ModelResult) -> list[Span | int]:
    severities = Counter(finding.severity for finding in model.findings)
    return [
        (model.status, STYLES[model.status]),
        (model.shape, STYLES.get(model.shape, "")),
        _conformance(model),
        severities["error"],
        severities["warning"],
        _UNITS.get(model.length_unit or "", model.length_unit or ""),
        " x ".join(f"{side:.4g}" if side < 1e4 else f"{side:.0f}" for side in model.size_mm or ()),
        marked_name(model.name, model.out_of_reach),
    ]


def write_not_evaluated(out: Terminal, result: CheckResult) -> None:
    """For a report that does not list what was not checked."""
    models = [model for model in result.models if model.status != "unreadable"]
    if count := sum(bool(model.not_evaluated) or any(NO_SCHEMA in n for n in model.not_checked) for model in models):
        note = f"Not checked in {counted(count, 'model')}: some or all EXPRESS rules. `stepgraph check` says why."
        out.line((note, "dim"))


def _write_verdicts(out: Terminal, verdicts: list[Verdict], verbose: bool) -> None:
    shown = verdicts if verbose else verdicts[:_EXAMPLES]
    for verdict in shown:
        conformance = {True: "conforms", False: "does not conform", None: "conformance is undecided"}[verdict.conforms]
        parts = [f"claims ISO 10303-{verdict.claims}", conformance] if verdict.claims else ["claims no standard"]
        if verdict.remark:
            parts.append(verdict.remark)
        elif verdict.manifold is False:
            parts.append("is non-manifold")
        out.line(f"  representation #{verdict.instance} (line {verdict.line}): ", "; ".join(parts))
    if rest := len(verdicts) - len(shown):
        out.line("  ", (f"and {rest:,} more representations", "dim"))


def _place(finding: Finding) -> str:
    parts = [f"in {finding.product}"] if finding.product else []
    if point := finding.point_mm or finding.point:
        coordinates = ", ".join(f"{round(x, 9) + 0.0:.6g}" for x in point)
        parts.append(f"at ({coordinates}) {'mm' if finding.point_mm else 'as written'}")
    return f"  [{' '.join(parts)}]" if parts else ""


def _conformance(model: ModelResult) -> str:
    """Such as `509 no, 514 yes`."""
    answers: dict[str, set[bool | None]] = defaultdict(set)
    for verdict in model.representations:
        if verdict.claims:
            answers[verdict.claims].add(verdict.conforms)
    return ", ".join(
        f"{part} {'no' if False in found else 'undecided' if None in found else 'yes'}"
        for part, found in sorted(answers.items())
    )
