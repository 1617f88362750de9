"""The commands for the private Neo4j."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING

import typer

from . import common
from .progress import progress

if TYPE_CHECKING:
    from ..server.private import PrivateServer

app = typer.Typer(no_args_is_help=True, help="Start, stop or ask about the private Neo4j.")


@app.command()
def start(format_: common.Format = "text") -> None:
    """Start it and warm it up, so that the next check is quick. Other commands start it when they need it."""
    from ..api.repository import Repository
    from ..rules.settings import Settings

    server = _server()
    try:
        was_running = server.status().running
        with Repository(server.home, settings=Settings(), progress=progress) as repository:
            repository.connect()
            if not was_running:
                repository.warm_up()
    finally:
        progress.clear()
    _report(server, format_)


@app.command()
def prepare() -> None:
    """Download it and build Java's start-up cache now, not on first use and in the first pause."""
    from ..api.training_run import can_build_cache, prepare_server

    try:
        prepare_server(progress)
    finally:
        progress.clear()
    cache = "and its start-up cache is built" if can_build_cache() else "but this Java is too old for a start-up cache"
    print(f"Neo4j is downloaded, {cache}.")


@app.command()
def stop(format_: common.Format = "text") -> None:
    """Stop it. It also stops by itself when it is idle."""
    server = _server()
    server.stop()
    _report(server, format_)


@app.command()
def status(format_: common.Format = "text") -> None:
    """Say whether it runs, and where."""
    _report(_server(), format_)


def _server() -> PrivateServer:
    from ..server.private import PrivateServer

    if os.environ.get("NEO4J_URI"):
        progress.note("NEO4J_URI is set, so the other commands use that server, not the private one.")
    return PrivateServer()


def _report(server: PrivateServer, format_: str) -> None:
    now = server.status()
    text = f"stopped. The repository is in {now.home}."
    if now.running:
        text = f"running at {now.uri} (process {now.pid}), for user neo4j with the password in {server.password_file}."
    common.emit(format_, None, now, lambda out: out.line(f"Neo4j {now.version} is {text}"))
