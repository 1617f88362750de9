"""The commands about rules themselves."""

from pathlib import Path
from typing import Annotated, Any

import typer

from . import common

app = typer.Typer()

RuleId = Annotated[str, typer.Argument(metavar="RULE", help="A rule's id, or its .cypher file.")]


@app.command("rules")
@common.with_options("select", "rules", "express", "config")
def list_rules(format_: common.Format = "text", output: common.Output = None, **options: Any) -> None:
    """List the rules."""
    from ..reports.text.listings import write_rules
    from ..rules.catalogue import rule_document

    with common.open_repository(**options) as repository:
        found = repository.rules(*repository.settings.select if options["select"] else ())
    common.emit(format_, output, {"rules": list(map(rule_document, found))}, lambda out: write_rules(out, found))


@app.command()
@common.with_options("rules", "express", "config")
def explain(name: RuleId, format_: common.Format = "text", output: common.Output = None, **options: Any) -> None:
    """Show a rule's meaning, source clause, remedy and Cypher."""
    from ..reports.text.listings import write_explanation
    from ..rules.catalogue import rule_document

    with common.open_repository(**options) as repository:
        rule = repository.rule(name)
    common.emit(
        format_,
        output,
        rule_document(rule) | {"cypher": rule.cypher} | ({"express": rule.express} if rule.express else {}),
        lambda out: write_explanation(out, rule),
    )


@app.command()
@common.with_options("rules", "express", "config")
def test_rule(
    name: RuleId,
    paths: Annotated[
        list[Path] | None,
        typer.Argument(help="Files and folders. Default: the folder named like the rule's file."),
    ] = None,
    format_: common.Format = "text",
    output: common.Output = None,
    **options: Any,
) -> None:
    """Run a rule on pass-*, fail-* and na-* files, and compare."""
    from ..reports.text.listings import write_examples

    with common.open_repository(**options) as repository:
        results = repository.test_rule(name, *paths or ())
    common.emit(format_, output, {"files": results}, lambda out: write_examples(out, results))
    raise typer.Exit(int(not all(result.ok for result in results)))
