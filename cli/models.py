"""The commands that load, list and remove models."""

from pathlib import Path
from typing import Annotated

import typer

from . import common

app = typer.Typer()


@app.command()
def load(
    paths: Annotated[list[Path], typer.Argument(help="Files and folders.")],
    format_: common.Format = "text",
    output: common.Output = None,
    schema: common.Schemas = None,
    encoding: common.Encoding = None,
    config: common.Config = None,
) -> None:
    """Load what is new or changed, without checking it."""
    from ..reports.text.listings import write_loaded

    common.require_writable(output)
    with common.open_repository(config, schemas=schema, encoding=encoding) as repository:
        outcomes = repository.load(*paths)
    common.emit(format_, output, {"models": outcomes}, lambda out: write_loaded(out, outcomes))
    raise typer.Exit(int(any(outcome.error for outcome in outcomes)))


@app.command()
def models(format_: common.Format = "text", output: common.Output = None) -> None:
    """List the stored models."""
    from ..reports.text.listings import write_models

    with common.open_repository() as repository:
        stored = repository.models()
    common.emit(format_, output, {"models": stored}, lambda out: write_models(out, stored))


@app.command()
def remove(
    names: Annotated[list[str], typer.Argument(help="Names or paths of stored models.")],
    format_: common.Format = "text",
    output: common.Output = None,
) -> None:
    """Remove models from the repository. Their files stay."""
    common.require_writable(output)
    with common.open_repository() as repository:
        removed = repository.remove(*names)
    text = f"Removed {', '.join(model.name for model in removed)}."
    common.emit(format_, output, {"models": removed}, lambda out: out.line(text))
