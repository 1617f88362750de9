"""The `interference` command."""

from typing import Annotated

import typer

from . import common

app = typer.Typer()


@app.command()
def interference(
    model: Annotated[str, typer.Argument(help="A stored model's name or path.")],
    format_: common.Format = "text",
    output: common.Output = None,
    config: common.Config = None,
) -> None:
    """List the components of an assembly that run into each other, as they are placed."""
    from ..reports.text.interference import write_interferences

    common.require_writable(output)
    with common.open_repository(config) as repository:
        result = repository.interferences(model)
    common.emit(format_, output, result, lambda out: write_interferences(out, result))
    raise typer.Exit(int(bool(result.interferences)))
