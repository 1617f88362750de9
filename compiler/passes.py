"""Makes queries of checks. Each is to run with `model` bound, as a rule's does (docs/writing-rules.md)."""

from __future__ import annotations

from collections.abc import Sequence

from .checks import MODEL, SUBJECT, Check
from .operations.scope import Session
from .target import cypher
from .target.cypher import Code, Form, Let, Var
from .target.layout import Layout, fresh_name, needs_no_name

_WIDTH = 88


def joined_query(session: Session, checks: Sequence[Check]) -> str:
    """One pass for checks of the same form and entity, of which there is only one if it is a key.

    It returns a row for each violation: the check's `place`, the `subject`, and the `related` instances.
    """
    first, codes = checks[0], cypher.listed([check.code for check in checks])
    places = f"UNWIND range(0, {len(checks) - 1}) AS place"
    template = {
        "condition": f"WITH subject, @0 AS verdicts WHERE false IN verdicts\n{places}\n"
        "WITH place, subject WHERE verdicts[place] = false\nRETURN place, subject, [] AS related",
        "key": "WITH @0[0] AS key, collect(subject) AS same WHERE key IS NOT NULL AND size(same) > 1\n"
        "UNWIND same AS subject\nRETURN 0 AS place, subject, [other IN same[..7] WHERE other <> subject] AS related",
        "offenders": f"WITH @0 AS offenders\n{places}\nUNWIND offenders[place] AS subject\n"
        "RETURN place, subject, [] AS related",
    }[first.form]
    return _query(session, first, template, codes, Layout(None))


def rule_query(session: Session, checks: Sequence[Check]) -> str:
    """The checks of one rule as a query of its own, laid out for a person."""
    templates = {
        "condition": "WITH subject,\n  @0 AS holds\nRETURN subject, CASE WHEN NOT holds THEN {} END AS finding",
        "key": "WITH collect(subject) AS same,\n  @0 AS key\nUNWIND same AS subject\n"
        "RETURN subject, CASE WHEN key IS NOT NULL AND size(same) > 1 THEN {} END AS finding",
        "offenders": "UNWIND\n  @0 AS subject\nRETURN subject, {} AS finding",
    }
    queries = [_query(session, check, templates[check.form], check.code, Layout(_WIDTH)) for check in checks]
    return "\nUNION ALL\n".join(queries) or "// No file can break it.\nRETURN model AS subject, null AS finding"


def _query(session: Session, check: Check, template: str, code: Code, layout: Layout) -> str:
    names = {SUBJECT: "subject", MODEL: "model"}
    clauses: list[str] = []

    def define(variable: Var, definition: Code) -> None:
        text = layout.text(Form("WITH *,\n  @0", definition), names)
        names[variable] = fresh_name(variable.hint, frozenset(names.values()))
        clauses.append(f"{text} AS {names[variable]}")

    def define_shared(reader: Code) -> None:
        for variable in reader.uses:
            if variable.definition and variable not in names:
                define_shared(variable.definition)
                define(variable, variable.definition)

    define_shared(code)
    if check.entity:
        clauses.append(layout.text(session.population.match(SUBJECT, check.entity), names))
    while isinstance(code, Let) and not needs_no_name(code, names):
        define(code.variable, code.value)
        code = code.body
    return "\n".join([*clauses, layout.text(Form(template, code), names)])
