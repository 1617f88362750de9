"""The commands that query, show and export."""

import typer

app = typer.Typer()
