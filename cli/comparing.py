"""The `diff` command."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from ..errors import StepgraphError, UsageError
from ..log import log_caught
from ..reports.formats import DiffFormat
from . import common, reporting
from .progress import progress

app = typer.Typer()


@app.command()
@common.with_options("select", "ignore", "config")
def diff(
    names: Annotated[
        list[str],
        typer.Argument(
            metavar="OLD NEW", help="Two files, stored models or folders.", autocompletion=common.model_names
        ),
    ],
    tolerance: Annotated[
        float | None,
        typer.Option(
            metavar="MM", help="Surfaces this near count as the same. Default: 0.001 to 0.0025, by the files."
        ),
    ] = None,
    format_: Annotated[
        DiffFormat | None,
        typer.Option("--format", "-f", help="How to print the result. Default: by --output's extension, or text."),
    ] = None,
    output: common.Output = None,
    view: Annotated[bool, typer.Option("--view", help="Also show the changes in 3D.")] = False,
    page: Annotated[
        Path | None, typer.Option(metavar="FILE", help="With --view: the page. Default: diff.view.html.")
    ] = None,
    open_: common.Open = True,
    verbose: Annotated[bool, typer.Option("--verbose", "-v", help="List every change and every face.")] = False,
    **options: Any,
) -> None:
    """Say what changed between two revisions: shape, components and faces."""
    output = None if str(output) == "-" else output
    if output and not page and output.suffix.lower() in (".html", ".htm"):
        view, page, output = True, output, None
    if page and not view:
        raise UsageError("--page needs --view")
    page = (page or Path("diff.view.html")) if view else None
    reporting.require_distinct([output, page])
    # Git gives its diff driver the path, then the file, hash and mode of each side, and for a rename the new path.
    is_for_git = len(names) in (7, 9)
    if len(names) != 2 and not is_for_git:
        raise UsageError("diff takes two files, stored models or folders: OLD NEW")
    old, new = (names[1], names[4]) if is_for_git else names
    with common.open_repository(**options) as repository:
        try:
            labels = (f"a/{names[0]}", f"b/{names[7 * (len(names) == 9)]}") if is_for_git else None
            result = repository.diff(old, new, tolerance=tolerance, view=page, names=labels)
        except UsageError as error:
            if not is_for_git:
                raise
            # Any status but 0 would make git give up the other files.
            log_caught()
            progress.note(f"stepgraph: {error}")
            return
        progress.clear()
        repository.report(result, output or sys.stdout, format_, verbose=verbose)
        sys.stdout.flush()
    if page and result.tolerance:
        common.present(page, open_=open_)
    if errors := [each.error for each in result.files if each.error]:
        raise StepgraphError("\n  ".join(["some files were not compared:", *errors]))
    raise typer.Exit(int(result.failed and not is_for_git))
