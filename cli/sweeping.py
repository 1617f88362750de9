"""The `sweep` and `audit` commands."""

import typer

app = typer.Typer()
