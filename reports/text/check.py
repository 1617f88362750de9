"""The text report of a check: by file and rule, with repeats folded, and a closing summary."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable

from ...rules.folding import Entry, count_once, fold, urgency, without_repeats
from ...rules.results import NO_SCHEMA, CheckResult, Finding, ModelResult, Verdict
from ...rules.verdicts import is_usual
from ...wording import counted, point_text
from ..results import verdicts_by_profile
from .terminal import STYLES, Span, Terminal, marked_name, tally

_EXAMPLES = 3
_UNITS = {"millimetre": "mm", "centimetre": "cm", "metre": "m"}


def write_check(out: Terminal, result: CheckResult, *, verbose: bool = False) -> None:
    """With `verbose`, nothing is folded, and each rule says how much it examined."""
    out.line((tally(result.models), "bold"))
    write_acceptance(out, result)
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


def write_acceptance(out: Terminal, result: CheckResult) -> None:
    """Writes the verdict under each profile, and what became of the waivers."""
    for verdict in verdicts_by_profile(result):
        out.line((verdict, "bold"))
    if waived := sum(bool(finding.waived) for model in result.models for finding in model.findings):
        out.line(f"Waived: {counted(waived, 'finding')}.")
    for idle in result.idle_waivers:
        out.line((str(idle), "yellow"))


def write_findings(out: Terminal, findings: Iterable[Finding], *, verbose: bool = False) -> None:
    groups: dict[tuple[tuple[int, bool], str], list[Finding]] = defaultdict(list)
    findings, repeats = (findings, []) if verbose else without_repeats(findings)
    for finding in findings:
        groups[urgency(finding), finding.rule].append(finding)
    for (_, rule), group in sorted(groups.items()):
        severity = group[0].standing
        count = f"  {len(group):,} times" if len(group) > 1 else ""
        out.line("  ", (severity, STYLES[severity]), " ", (rule, "bold"), count)
        entries = [Entry(finding) for finding in group] if verbose else fold(group)
        shown = entries if verbose or len(entries) <= _EXAMPLES + 1 else entries[:_EXAMPLES]
        for entry in shown:
            _write_entry(out, entry)
        if rest := len(group) - sum(entry.times for entry in shown):
            out.line("    ", (f"and {rest:,} more; --verbose lists them", "dim"))
    if repeats:
        rules = ", ".join(sorted({f"{finding.rule} ({finding.severity})" for finding in repeats}))
        out.line("  ", (f"{counted(len(repeats), 'finding')} of the same kind left out: {rules}", "dim"))


def _write_entry(out: Terminal, entry: Entry[Finding]) -> None:
    finding = entry.finding
    line, place = f"line {finding.line}: " if finding.line else "", _place(finding)
    # The place is not broken, but goes on a line of its own.
    is_apart = bool(place and out.width and len(f"    {line}{entry.message}{place}") > out.width)
    out.line("    ", (line, "dim"), entry.message, ("" if is_apart else place, "dim"))
    if is_apart:
        out.line("    ", (place, "dim"))
    if finding.waived:
        out.line("      ", (str(finding.waived), "dim"))


def write_summary(out: Terminal, result: CheckResult, *, verbose: bool) -> None:
    if not result.models:
        return
    out.line()
    headings = ("status", "shape", "conforms", "errors", "warnings", "unit", "size in mm", "model")
    rows = list(map(_summary_row, result.models))
    if len({model.profile for model in result.models}) > 1:
        headings = ("profile", *headings)
        rows = [[model.profile or "", *row] for model, row in zip(result.models, rows, strict=True)]
    out.table(headings, rows, titled=True)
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
    found = {
        f.rule
        for model in result.models
        for f in model.findings
        if f.standing in ("error", "warning") and not f.undecided
    }
    if mendable := [rule.id for rule in result.rules if rule.repair and rule.id in found]:
        out.line((f"`stepgraph repair FILE -o OUT` can try to mend: {', '.join(mendable)}.", "dim"))


def _summary_row(model: ModelResult) -> list[Span | int]:
    severities = count_once(model.findings)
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
    if point := point_text(finding.point_mm, finding.point):
        parts.append(f"at {point}")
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
