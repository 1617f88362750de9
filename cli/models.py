"""The commands that load, list and remove models."""

from pathlib import Path
from typing import Annotated, Any

import typer

from ..errors import UsageError
from . import common

app = typer.Typer()


@app.command()
@common.with_options("schema", "encoding", "config")
def load(
    paths: Annotated[list[Path], typer.Argument(help="Files and folders.")],
    format_: common.Format = "text",
    output: common.Output = None,
    **options: Any,
) -> None:
    """Load what is new or changed, without checking it."""
    from ..reports.text.listings import write_loaded

    with common.open_repository(**options) as repository:
        outcomes = repository.load(*paths)
    common.emit(format_, output, {"models": outcomes}, lambda out: write_loaded(out, outcomes))
    raise typer.Exit(int(any(outcome.error for outcome in outcomes)))


@app.command()
def models(format_: common.Format = "text", output: common.Output = None) -> None:
    """List the stored models."""
    from ..reports.text.listings import write_models

    with common.open_repository() as repository:
        stored = repository.models(unique_names=True)
    common.emit(format_, output, {"models": stored}, lambda out: write_models(out, stored))


@app.command()
def remove(
    names: Annotated[list[str] | None, typer.Argument(help="Names or paths of stored models, and folders.")] = None,
    missing: Annotated[bool, typer.Option("--missing", help="Only the models whose files are out of reach.")] = False,
    all_: Annotated[bool, typer.Option("--all", help="Every model.")] = False,
    format_: common.Format = "text",
    output: common.Output = None,
) -> None:
    """Remove models from the repository. Their files stay."""
    from ..reports.text.listings import write_removed

    if not (names or missing or all_):
        raise UsageError("name the models or folders to remove, or give --missing or --all")
    with common.open_repository() as repository:
        removed = repository.remove(*names or (), missing=missing, all=all_)
    common.emit(format_, output, {"models": removed}, lambda out: write_removed(out, removed))
