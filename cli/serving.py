"""The `serve` command."""

import contextlib
import time
from pathlib import Path
from typing import Annotated

import typer

from . import common
from .progress import progress

app = typer.Typer()


@app.command()
def serve(
    port: Annotated[
        int | None,
        typer.Option(ge=0, le=65535, metavar="N", help="Default: 7510, or any free port if that is taken."),
    ] = None,
    browser: Annotated[bool, typer.Option("--browser/--no-browser", help="Open the page in a web browser.")] = True,
    query_seconds: Annotated[float, typer.Option(metavar="S", help="How long a query may take.")] = 60,
    config: Annotated[Path | None, typer.Option(metavar="FILE", help="The settings file.")] = None,
) -> None:
    """Open the workbench: every model in a browser, with live Cypher beside it."""
    from ..rules.settings import Settings
    from ..workbench.server import Workbench

    with Workbench(Settings.load(config), progress, port, query_seconds) as workbench:
        with common.open_output(None) as stream:
            # Not through `Terminal`, which would break the address to fit the window.
            print(workbench.url, file=stream)
        progress.note("The workbench is at that address. Ctrl-C stops it.")
        if browser:
            common.open_in_browser(workbench.url)
        with contextlib.suppress(KeyboardInterrupt):
            while True:
                time.sleep(3600)
