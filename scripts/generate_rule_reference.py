"""Writes docs/rules.md from the headers of the built-in rules.

python -m stepgraph.scripts.generate_rule_reference
"""

import textwrap
from itertools import groupby
from pathlib import Path

from ..rules.catalogue import Rule, load_rules

PAGE = Path(__file__).parent.parent / "docs" / "rules.md"

_INTRODUCTION = """\
<!-- Written by `python -m stepgraph.scripts.generate_rule_reference`. Edit the rule files instead. -->
# Rules

`stepgraph explain RULE` shows the same text with the rule's Cypher. The severity given is the highest that
the rule reports: a finding that is legal where it occurs is `info`, and an undecided one is a warning.
[Standards](standards.md) maps the clauses of ISO 10303 to these rules, and [Writing rules](writing-rules.md)
shows how to add your own."""
_REQUIREMENTS = """\
Each runs only if its key is set under [`[accept]`](acceptance.md#requirements).
Here an undecided finding is an error."""

_HEADINGS = {
    "topology": "Topology",
    "geometry": "Geometry",
    "product": "Products",
    "mesh": "Tessellated geometry",
    "pmi": "Dimensions, tolerances and datums",
    "509": "ISO 10303-509: manifold surfaces",
    "508": "ISO 10303-508: non-manifold surfaces",
    "511": "ISO 10303-511: advanced faces",
    "514": "ISO 10303-514: advanced B-reps",
    "schema": "The schema",
    "file": "The file",
    "accept": "Your own requirements",
}


def reference() -> str:
    blocks = [_INTRODUCTION]
    for group, rules in groupby(load_rules(), key=lambda rule: rule.group):
        lead = _REQUIREMENTS if group == "accept" else f"Select them with `--select {group}`."
        blocks += [f"## {_HEADINGS[group]}", lead, *map(_section, rules)]
    return "\n\n".join(blocks) + "\n"


def _section(rule: Rule) -> str:
    paragraphs = (
        f"**{rule.title}.** Severity: {rule.severity}. Source: {rule.source}.",
        rule.meaning,
        f"Remedy: {rule.remedy}" + f" [`repair`](repair.md) can help. {rule.repair}" * bool(rule.repair),
    )
    # Markdown would take these for an escape, a formula or HTML.
    escapes = str.maketrans({"\\": "\\\\", "$": "\\$", "<": "\\<"})
    filled = (textwrap.fill(text.translate(escapes), 110, break_on_hyphens=False) for text in paragraphs)
    return "\n\n".join([f"### `{rule.id}`", *filled])


if __name__ == "__main__":
    PAGE.write_text(reference(), encoding="utf-8", newline="\n")
