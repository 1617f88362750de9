"""The `sweep` and `audit` commands."""

from pathlib import Path
from typing import Annotated, Any

import typer

from ..errors import StepgraphError
from . import common, reporting

app = typer.Typer()


@app.command()
@common.with_options()
def sweep(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder tree.", readable=False)],
    include: Annotated[
        list[str] | None,
        typer.Option(metavar="PATTERN", help="Sweep only these files, in the style of .gitignore."),
    ] = None,
    exclude: Annotated[
        list[str] | None, typer.Option(metavar="PATTERN", help="Leave these files and their models alone.")
    ] = None,
    shard: Annotated[str | None, typer.Option(metavar="K/N", help="Sweep the Kth of N shares.")] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Say what would be loaded, moved and removed.")] = False,
    allow_empty: Annotated[
        bool, typer.Option("--allow-empty", help="Confirm that a folder which is suddenly empty was emptied.")
    ] = False,
    fail_on_new: Annotated[
        bool, typer.Option("--fail-on-new", help="Give exit status 1 for new findings only.")
    ] = False,
    baseline: common.Baseline = None,
    update_baseline: common.UpdateBaseline = False,
    format_: reporting.Format = None,
    output: common.Output = None,
    report: reporting.Reports = None,
    verbose: common.Verbose = False,
    **options: Any,
) -> None:
    """Follow a folder tree, check it, and say what is new and what is fixed."""
    targets = reporting.plan(format_, output, report, dry_run=dry_run)
    with common.open_repository(**options) as repository:
        result = repository.sweep(
            folder,
            include=include or (),
            exclude=exclude or (),
            shard=shard,
            dry_run=dry_run,
            allow_empty=allow_empty,
            fail_on_new=fail_on_new,
            baseline=baseline,
            update_baseline=update_baseline,
            deliver=lambda result: reporting.write(repository, result, targets, verbose=verbose),
        )
    if result.problems:
        raise StepgraphError("\n  ".join(["part of the folder was not swept:", *result.problems]))
    raise typer.Exit(int(result.failed))


@app.command()
@common.with_options("profile", "select", "ignore", "fail_on", "rules", "express", "all_faces", "thorough", "config")
def audit(
    selection: Annotated[
        list[str] | None, typer.Argument(help="Stored models, and folders that hold some. Default: all.")
    ] = None,
    worst: Annotated[int, typer.Option(metavar="N", ge=0, help="How many of the worst models to list.")] = 10,
    format_: reporting.Format = None,
    output: common.Output = None,
    report: reporting.Reports = None,
    **options: Any,
) -> None:
    """Compare stored models: manifoldness, and findings by rule, exporter, schema and folder."""
    targets = reporting.plan(format_, output, report)
    with common.open_repository(**options) as repository:
        result = repository.audit(*selection or (), worst=worst)
        reporting.write(repository, result, targets)
    raise typer.Exit(int(result.failed))
