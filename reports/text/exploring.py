"""Text for `queries`, `tree` and `show`."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

from ...part21.reader import parse_value
from ...queries.catalogue import Query
from ...queries.instance import InstanceView
from ...queries.tree import TreeLine
from ...rules.catalogue import SEVERITIES
from ...wording import counted, instance_name, some_of
from .terminal import STYLES, Span, Terminal

_MOST_LISTED = 20
_MOST_BODIES = 10
_MOST_CHARACTERS = 400
# Deeper lines are indented no further, and say their depth.
_DEEPEST = 40


def query_document(query: Query) -> dict[str, object]:
    return {name: getattr(query, name) for name in ("name", "title", "meaning", "parameters", "cypher")}


def write_queries(out: Terminal, queries: Sequence[Query]) -> None:
    def usage(query: Query) -> str:
        return " ".join(each.name if each.required else f"[{each.name}]" for each in query.parameters or ())

    out.table(("query", "parameters", "gives"), [(query.name, usage(query), query.title) for query in queries])
    out.line()
    out.paragraph(
        "Run one with `stepgraph query NAME --param NAME=VALUE --model MODEL`. Without --model it covers all models. "
        "`stepgraph queries NAME` explains one."
    )


def write_query(out: Terminal, query: Query) -> None:
    out.line((query.name, "bold"), f": {query.title}")
    out.line()
    out.paragraph(query.meaning, "  ")
    if query.parameters:
        out.line()
        rows = [(p.name, p.type + ("" if p.required else ", optional"), p.meaning) for p in query.parameters]
        out.table(("parameter", "type", "meaning"), rows, "  ")
    out.line()
    for line in query.cypher.splitlines():
        out.line("  ", (line, "dim" if line.lstrip().startswith("//") else ""))


def write_tree(out: Terminal, lines: Sequence[TreeLine]) -> None:
    if not lines:
        out.line("The model defines no product.")
    # For each depth down to the current line: how many components are still to come, and the model.
    above: list[tuple[int, str]] = []
    for line, following in zip(lines, [*lines[1:], None], strict=False):
        del above[line.depth :]
        prefix = ""
        if above:
            above[-1] = (above[-1][0] - 1, above[-1][1])
            prefix = (
                _branches(above) + ("├─ " if above[-1][0] else "└─ ") + f"[{line.depth}] " * (line.depth > _DEEPEST)
            )
        is_open = following is not None and following.depth > line.depth
        out.line(
            (prefix, "dim"),
            *_tree_spans(line, above[-1][1] if above else None, is_open=is_open),
            indent=len(prefix) + 3,
        )
        above.append((line.components, line.model))
        if not line.repeated and (is_open or not line.components):
            _write_bodies(out, line, _branches(above))
    if unchecked := {line.model for line in lines if line.findings is None}:
        out.line()
        out.line(f"No findings are counted for {counted(len(unchecked), 'unchecked model')}; add --check.")


def _branches(above: Sequence[tuple[int, str]]) -> str:
    return "".join("│  " if left else "   " for left, _ in above[-_DEEPEST:-1])


def _write_bodies(out: Terminal, line: TreeLine, branches: str) -> None:
    """Lists them if the product's line does not stand for just one."""
    if len(line.bodies) + line.components < 2:
        return
    named = [body for body in line.bodies if body.name][:_MOST_BODIES]
    rows: list[list[Span]] = [[body.name, (f"  (body #{body.instance})", "dim")] for body in named]
    if rest := len(line.bodies) - len(named):
        rows.append([(f"{rest:,} {'more ' * bool(named)}{'body' if rest == 1 else 'bodies'}", "dim")])
    for row in rows:
        prefix = branches + ("└─ " if row is rows[-1] and not line.components else "├─ ")
        out.line((prefix, "dim"), *row, indent=len(prefix) + 3)


def _tree_spans(line: TreeLine, parent_model: str | None, *, is_open: bool) -> list[Span]:
    name, id_ = line.name.strip(), line.id.strip()
    spans: list[Span] = [f"{line.quantity:,} × " * (line.depth > 0)]  # noqa: RUF001
    spans.append((name or id_ or f"#{line.definition}", "bold" if line.components else ""))
    notes = [
        some_of([each for each in dict.fromkeys(line.occurrences) if each != name]),
        f"id {id_}" * (name != "" and id_ not in ("", name)),
        f"{line.total:,} in all" * (line.total != line.quantity),
        line.model * (line.model != parent_model),
        "as above" if line.repeated else counted(line.components, "component") * (line.components > 0),
    ][: -1 if is_open or line.cycle else None]
    if text := ("; " if notes[0] else ", ").join(filter(None, notes)):
        spans.append((f"  ({text})", "dim"))
    if line.cycle or line.unresolved:
        spans.append((f"  {line.unresolved or 'contains itself'}", "red"))
    return spans + _counts(line.findings or {}, "") + _counts(line.findings_below, " inside")


def _counts(findings: Mapping[str, int], suffix: str) -> list[Span]:
    return [
        (f"  {counted(n, severity) if severity != 'info' else f'{n:,} info'}{suffix}", STYLES[severity])
        for severity in reversed(SEVERITIES)
        if (n := findings.get(severity))
    ]


def write_instance(out: Terminal, view: InstanceView, *, verbose: bool) -> None:
    most = None if verbose else _MOST_LISTED
    cut = False

    def rest(count: int, indent: str) -> None:
        nonlocal cut
        if most and count > most:
            out.line(indent, f"and {count - most:,} more")
            cut = True

    out.line((instance_name(view.instance, view.entity), "bold"), f"  {view.model}, line {view.line}")
    if supertypes := [label for label in view.labels if label not in view.entity.split("+")]:
        out.line((f"also {', '.join(supertypes)}", "dim"))
    out.line()
    width = max(map(len, view.attributes), default=0)
    for name, text in view.attributes.items():
        targets = [instance_name(each.instance, each.entity) for each in view.refers_to if each.attribute == name]
        # References alone are shown with their entities, and any other value as it was written.
        plain = re.fullmatch(r"\(?[#0-9,]+\)?", text) and text.count("#") == len(targets) == text.count(",") + 1
        if not verbose and not plain and len(text) > _MOST_CHARACTERS:
            text, cut = f"{text[:_MOST_CHARACTERS]}...", True
        values = targets[:most] if plain else [_decoded(text), *targets[:most]]
        for i, value in enumerate(values):
            out.line("  ", (name if i == 0 else "").ljust(width), "  ", value, indent=width + 4)
        rest(len(targets), " " * (width + 4))
    out.line()
    out.line(("Referred to by" if view.referred_by else "Nothing refers to it.", "bold"))
    for each in view.referred_by[:most]:
        index = "" if each.index is None else f"[{each.index}]"
        out.line(
            "  ",
            instance_name(each.instance, each.entity),
            (f"  {each.attribute}{index}, line {each.line}", "dim"),
        )
    rest(len(view.referred_by), "  ")
    if cut:
        out.line()
        out.line("--verbose shows all.")


def _decoded(text: str) -> str:
    """A string's own letters, not their escapes."""
    return f"'{parse_value(text)}'" if text[0] == text[-1] == "'" and "\\" in text else text
