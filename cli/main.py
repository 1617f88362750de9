"""The `stepgraph` command."""

from __future__ import annotations

import io
import os
import sys
from typing import Annotated

import typer

from ..atomic import remove_drafts_on_termination
from ..errors import StepgraphError
from ..log import logger
from ..tuning import tune_python
from . import checking, comparing, exploring, models, repairing, rules, server, serving, sweeping
from .help import CommandsByJob
from .progress import progress

# Plain help, since rich would double the time that `--help` takes.
app = typer.Typer(cls=CommandsByJob, no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False)
for commands in (checking, comparing, repairing, sweeping, rules, exploring, serving, models):
    app.add_typer(commands.app)
app.add_typer(server.app, name="server", cls=CommandsByJob)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"stepgraph {version('stepgraph')}")
        raise typer.Exit


@app.callback()
def _root(
    debug: Annotated[bool, typer.Option("--debug", help="Show when each step starts, and every traceback.")] = False,
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Load STEP files into Neo4j, and check them with rules written in Cypher.

    Exit status: 0 if nothing is found, 1 for findings, 2 if the run itself failed.
    """


def main() -> None:
    tune_python()
    remove_drafts_on_termination()
    if (status := run(sys.argv[1:])) == 130:
        print("Interrupted. What was stored is whole; the next command clears the rest.", file=sys.stderr, flush=True)
        # Python would wait for worker threads, and they for the server.
        os._exit(130)
    sys.exit(status)


def run(arguments: list[str]) -> int | str | None:
    """Runs one command, and returns its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    # It is accepted anywhere on the line.
    with progress.debugging("--debug" in arguments):
        try:
            app([argument for argument in arguments if argument != "--debug"], prog_name="stepgraph")
        except SystemExit as request:
            return request.code
        except Exception as error:
            logger.debug("The command failed:", exc_info=True)
            for line in f"stepgraph: {_describe(error)}".split("\n"):
                progress.note(line.expandtabs(4))
            return 2


def _describe(error: Exception) -> str:
    if isinstance(error, StepgraphError):
        return str(error)
    if isinstance(error, MemoryError):
        return "ran out of memory. What was not finished is not stored as done: run the command again with more."
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return f"unexpected {type(error).__name__}: {error}. --debug shows where."
