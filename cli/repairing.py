"""The `repair` command."""

from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from . import common

app = typer.Typer()


@app.command()
@common.with_options("encoding", "config")
def repair(
    path: Annotated[Path, typer.Argument(metavar="FILE", help="A STEP file, or a folder of them.")],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="OUT", help="The file or folder to write.")
    ] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="List the edits, and write nothing.")] = False,
    rules: Annotated[
        list[str] | None, typer.Option("--select", metavar="RULES", help="Mend only the findings of these rules.")
    ] = None,
    tolerance: Annotated[
        float | None, typer.Option(metavar="MM", help="The widest gap to stitch. Default: the file's uncertainty.")
    ] = None,
    cap: Annotated[bool, typer.Option("--cap", help="Close each flat opening of a closed shell with a face.")] = False,
    form: Annotated[
        Literal["508", "509"] | None, typer.Option("--as", help="Rewrite surface models as this part of ISO 10303.")
    ] = None,
    format_: common.Format = "text",
    verbose: Annotated[bool, typer.Option("--verbose", "-v", help="List every edit in full.")] = False,
    **options: Any,
) -> None:
    """Write a copy with what can be mended without moving a point."""
    from ..reports.text.repair import write_repair

    with common.open_repository(**options) as repository:
        select = common.split(rules or [])
        result = repository.repair(
            path, output, dry_run=dry_run, select=select, tolerance=tolerance, cap=cap, form=form
        )
    common.emit(format_, None, result, lambda out: write_repair(out, result, verbose=verbose))
    raise typer.Exit(2 if all(file.status_before == "unreadable" for file in result.files) else int(result.failed))
