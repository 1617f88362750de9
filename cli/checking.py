"""The `check` command."""

from pathlib import Path
from typing import Annotated

import typer

from . import common, reporting

app = typer.Typer()


@app.command()
def check(
    paths: Annotated[list[Path] | None, typer.Argument(help="Files and folders. Default: every stored model.")] = None,
    format_: reporting.Format = None,
    output: common.Output = None,
    report: reporting.Reports = None,
    select: common.Select = None,
    ignore: common.Ignore = None,
    fail_on: common.FailOn = None,
    rules: common.RuleFolders = None,
    express: common.Express = None,
    schema: common.Schemas = None,
    encoding: common.Encoding = None,
    all_faces: common.AllFaces = False,
    thorough: common.Thorough = False,
    afresh: Annotated[bool, typer.Option("--afresh", help="Run the rules again although results are stored.")] = False,
    verbose: common.Verbose = False,
    config: common.Config = None,
) -> None:
    """Load what is new or changed, run the rules, and report."""
    targets = reporting.plan(format_, output, report)
    with common.open_repository(
        config,
        select=select,
        ignore=ignore,
        fail_on=fail_on,
        rules=rules,
        express=express,
        schemas=schema,
        encoding=encoding,
        all_faces=all_faces,
        thorough=thorough,
    ) as repository:
        result = repository.check(*paths or (), afresh=afresh)
        reporting.write(repository, result, targets, verbose=verbose)
    raise typer.Exit(int(result.failed))
