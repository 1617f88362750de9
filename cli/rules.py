"""The commands about rules themselves."""

from pathlib import Path
from typing import Annotated

import typer

from . import common

app = typer.Typer()

RuleId = Annotated[str, typer.Argument(metavar="RULE", help="A rule's id, or its .cypher file.")]


@app.command("rules")
def list_rules(
    format_: common.Format = "text",
    output: common.Output = None,
    select: common.Select = None,
    rules: common.RuleFolders = None,
    express: common.Express = None,
    config: common.Config = None,
) -> None:
    """List the rules."""
    from ..reports.machine.json_text import rule_document
    from ..reports.text.listings import write_rules

    with common.open_repository(config, select=select, rules=rules, express=express) as repository:
        found = repository.rules(*repository.settings.select if select else ())
    common.emit(format_, output, {"rules": list(map(rule_document, found))}, lambda out: write_rules(out, found))


@app.command()
def explain(
    name: RuleId,
    format_: common.Format = "text",
    output: common.Output = None,
    rules: common.RuleFolders = None,
    express: common.Express = None,
    config: common.Config = None,
) -> None:
    """Show a rule's meaning, source clause, remedy and Cypher."""
    from ..reports.machine.json_text import rule_document
    from ..reports.text.listings import write_explanation

    with common.open_repository(config, rules=rules, express=express) as repository:
        rule = repository.rule(name)
    common.emit(
        format_,
        output,
        rule_document(rule) | {"cypher": rule.cypher} | ({"express": rule.express} if rule.express else {}),
        lambda out: write_explanation(out, rule),
    )


@app.command()
def test_rule(
    name: RuleId,
    paths: Annotated[
        list[Path] | None,
        typer.Argument(help="Files and folders. Default: the folder named like the rule's file."),
    ] = None,
    format_: common.Format = "text",
    output: common.Output = None,
    rules: common.RuleFolders = None,
    express: common.Express = None,
    config: common.Config = None,
) -> None:
    """Run a rule on pass-*, fail-* and na-* files, and compare."""
    from ..reports.text.listings import write_examples

    with common.open_repository(config, rules=rules, express=express) as repository:
        results = repository.test_rule(name, *paths or ())
    common.emit(format_, output, {"files": results}, lambda out: write_examples(out, results))
    raise typer.Exit(int(not all(result.ok for result in results)))
