"""Text for the commands that list or explain."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TextIO

from ...inert import printable
from ...loader.load import Loaded
from ...rules.catalogue import Rule
from ...rules.examples import ExampleResult
from ...store.models import Model
from ...text_files import decode
from ...wording import counted
from .terminal import STYLES, Terminal, marked_name

_MOST_NAMES = 10


def write_loaded(out: Terminal, outcomes: Sequence[Loaded]) -> None:
    for outcome in outcomes:
        if outcome.error:
            out.line(("unreadable", "red"), f" {outcome.name}: {outcome.error}")
    actions = Counter(outcome.action for outcome in outcomes)
    out.line(
        f"{counted(len(outcomes), 'file')}: ",
        ", ".join(f"{n:,} {action}" for action, n in sorted(actions.items())),
        ".",
    )


def write_models(out: Terminal, models: Sequence[Model]) -> None:
    if not models:
        out.line("No model is stored. `stepgraph load PATH` adds some.")
        return
    out.table(
        ("instances", "faces", "schema", "written by", "name"),
        [
            (
                model.instances,
                model.faces,
                " ".join(model.schemas).partition("{")[0].strip()[:24],
                (model.originating_system.strip() or model.preprocessor)[:40],
                (marked_name(model.name + " (edited)" * model.edited, model.out_of_reach), "")
                if model.readable
                else (marked_name(f"{model.name} (unreadable)", model.out_of_reach), "red"),
            )
            for model in models
        ],
        titled=True,
    )


def write_removed(out: Terminal, models: Sequence[Model]) -> None:
    names = ", ".join(model.name for model in models[:_MOST_NAMES])
    more = f" and {len(models) - _MOST_NAMES:,} more" if models[_MOST_NAMES:] else ""
    out.line(f"Removed {names or 'nothing'}{more}.")


def write_rules(out: Terminal, rules: Sequence[Rule]) -> None:
    out.table(("rule", "severity", "must hold"), [(r.id, (r.severity, STYLES[r.severity]), r.title) for r in rules])


def write_explanation(out: Terminal, rule: Rule) -> None:
    out.line((rule.id, "bold"), " (", (rule.severity, STYLES[rule.severity]), f"): {rule.title}")
    texts = {"Meaning": rule.meaning, "Source": rule.source, "Remedy": rule.remedy, "stepgraph repair": rule.repair}
    for heading, text in texts.items():
        if text:
            out.line()
            out.line((heading, "bold"))
            out.paragraph(text, "  ")
    if rule.express:
        out.line()
        out.line(("EXPRESS", "bold"))
        for line in rule.express.splitlines():
            out.line("  ", line)
    out.line()
    out.line(("Cypher", "bold"), ", run once for each `model`")
    for line in rule.cypher.splitlines():
        out.line("  ", (line, "dim" if line.lstrip().startswith("//") else ""))


def write_profiles(out: Terminal, profiles: Mapping[str, Path]) -> None:
    """A profile's first line is a comment that says what it is for."""
    purposes = (
        (name, path.read_text("utf-8").partition("\n")[0].removeprefix("# ")) for name, path in profiles.items()
    )
    out.table(("profile", "purpose"), purposes)
    out.line(("`stepgraph profiles NAME` prints one, with the reason for each limit.", "dim"))


def write_profile(stream: TextIO, path: Path) -> None:
    """Its lines stay whole, so that the output is a profile too."""
    stream.write(printable(decode(path.read_bytes(), path).replace("\r\n", "\n"), keep_lines=True))


def write_examples(out: Terminal, results: Sequence[ExampleResult]) -> None:
    out.table(
        ("result", "file", "the rule"),
        [(("ok", "green") if r.ok else ("WRONG", "red"), r.name, r.detail) for r in results],
    )
