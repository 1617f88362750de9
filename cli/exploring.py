"""The commands that query, show and export."""

import sys
from typing import Annotated, Literal

import typer

from ..errors import UsageError
from . import common

app = typer.Typer()

RowFormat = Annotated[
    Literal["text", "json", "csv"], typer.Option("--format", "-f", help="How to print the rows.")
]
Write = Annotated[bool, typer.Option("--write", help="Allow queries to change the graph.")]


@app.command()
def query(
    text: Annotated[
        str | None,
        typer.Argument(
            metavar="CYPHER_OR_NAME",
            help="Cypher, a .cypher file or a shipped query. With - or nothing: standard input.",
        ),
    ] = None,
    param: Annotated[
        list[str] | None, typer.Option("--param", "-p", metavar="NAME=VALUE", help="A value for $NAME.")
    ] = None,
    model: Annotated[
        list[str] | None,
        typer.Option("--model", "-m", metavar="MODEL", help="Only this model; repeat it for more."),
    ] = None,
    write: Write = False,
    format_: RowFormat = "text",
    output: common.Output = None,
) -> None:
    """Run Cypher or a shipped query, and print its rows."""
    from ..queries.catalogue import find_query
    from ..reports.rows import write_rows

    common.require_writable(output)
    if text is None and sys.stdin.isatty():
        raise UsageError("give Cypher, a .cypher file or a name from `stepgraph queries`")
    found = find_query(sys.stdin.read().removeprefix("\ufeff") if text in (None, "-") else text)
    parameters = dict(map(found.from_text, param or ()))
    with (
        common.open_repository() as repository,
        repository.stream(found, parameters, models=model or (), write=write) as rows,
        common.open_output(output) as stream,
    ):
        write_rows(stream, format_, rows)
