"""The commands that query, show, view and export."""

import contextlib
import sys
import time
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from ..errors import UsageError
from ..reports.text.terminal import Terminal
from ..text_files import decode_lines
from ..wording import counted
from . import common
from .progress import progress

app = typer.Typer()


def _query_names(incomplete: str) -> list[str]:
    from ..queries.catalogue import shipped_queries

    return [each.name for each in shipped_queries() if each.name.startswith(incomplete)]


RowFormat = Annotated[Literal["text", "json", "csv"], typer.Option("--format", "-f", help="How to print the rows.")]
ModelName = Annotated[
    str, typer.Argument(metavar="MODEL", help="A stored model's name, or a file.", autocompletion=common.model_names)
]
Chord = Annotated[
    float | None,
    typer.Option(
        metavar="MM",
        ge=1e-6,
        help="How far the triangles may lie from the faces. Default: 0.1, or more on large radii.",
    ),
]
Write = Annotated[bool, typer.Option("--write", help="Allow queries to change the graph.")]


@app.command()
def query(
    text: Annotated[
        str | None,
        typer.Argument(
            metavar="CYPHER_OR_NAME",
            help="Cypher, a .cypher file or a shipped query. With - or nothing: standard input.",
            autocompletion=_query_names,
        ),
    ] = None,
    param: Annotated[
        list[str] | None, typer.Option("--param", "-p", metavar="NAME=VALUE", help="A value for $NAME.")
    ] = None,
    model: Annotated[
        list[str] | None,
        typer.Option(
            "--model",
            "-m",
            metavar="MODEL",
            help="Only this model, or those of a folder or a pattern. Repeatable.",
            autocompletion=common.model_names,
        ),
    ] = None,
    all_files: Annotated[
        bool, typer.Option("--all-files", help="With --model: also the files that its assembly refers to.")
    ] = False,
    write: Write = False,
    format_: RowFormat = "text",
    output: common.Output = None,
    view: Annotated[bool, typer.Option("--view", help="Also mark what it returns on the model, in 3D.")] = False,
    colour_by: Annotated[
        str | None,
        typer.Option("--colour-by", "--color-by", metavar="COLUMN", help="With --view: colour by these numbers."),
    ] = None,
    page: Annotated[
        Path | None, typer.Option(metavar="FILE", help="With --view: the page. Default: query.view.html.")
    ] = None,
    chord_tolerance: Chord = None,
    open_: common.Open = True,
) -> None:
    """Run Cypher or a shipped query, and print its rows."""
    from ..queries.catalogue import find_query
    from ..reports.rows import write_rows

    common.require_writable(page)
    if not view and (colour_by is not None or page or chord_tolerance):
        raise UsageError("--colour-by, --page and --chord-tolerance need --view")
    if view and (write or len(model or ()) > 1):
        raise UsageError("--view shows one model or assembly as it is, so it takes one --model and no --write")
    if page and output and page.resolve() == output.resolve():
        raise UsageError(f"{page}: is named for both the rows and the page")
    if text is None and sys.stdin.isatty():
        raise UsageError("give Cypher, a .cypher file or a name from `stepgraph queries`")
    found = find_query("".join(decode_lines(sys.stdin.buffer, "standard input")) if text in (None, "-") else text)
    parameters = dict(map(found.from_text, param or ()))
    with common.open_repository(chord_tolerance=chord_tolerance) as repository:
        if not view:
            with (
                repository.stream(found, parameters, models=model or (), write=write, all_files=all_files) as rows,
                common.open_output(output) as stream,
            ):
                write_rows(stream, format_, rows)
            return
        page = page or Path("query.view.html")
        rows = repository.view_query(found, page, parameters, model=model[0] if model else None, colour_by=colour_by)
    common.present(page, open_=open_)
    with common.open_output(output) as stream:
        write_rows(stream, format_, rows)


@app.command()
@common.with_options("thorough", "config")
def view(
    model: Annotated[
        str, typer.Argument(metavar="MODEL", help="A STEP file, or a stored model.", autocompletion=common.model_names)
    ],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="The page. Default: NAME.view.html.")
    ] = None,
    chord_tolerance: Chord = None,
    open_: common.Open = True,
    **options: Any,
) -> None:
    """Show a model in 3D, with its tree and its findings, as one HTML file."""
    common.require_writable(output)
    output = output or Path(f"{Path(model).stem}.view.html")
    with common.open_repository(chord_tolerance=chord_tolerance, **options) as repository:
        repository.view(model, output)
    common.present(output, open_=open_)


@app.command()
def queries(
    name: Annotated[
        str | None, typer.Argument(help="Explain this one, with its Cypher.", autocompletion=_query_names)
    ] = None,
    format_: common.Format = "text",
    output: common.Output = None,
) -> None:
    """List the shipped queries."""
    from ..queries.catalogue import find_query, shipped_queries
    from ..reports.text.exploring import query_document, write_queries, write_query

    if name:
        found = find_query(name)
        common.emit(format_, output, query_document(found), lambda out: write_query(out, found))
    else:
        shipped = shipped_queries()
        document = {"queries": list(map(query_document, shipped))}
        common.emit(format_, output, document, lambda out: write_queries(out, shipped))


@app.command()
@common.with_options("config")
def tree(
    model: ModelName,
    depth: Annotated[int | None, typer.Option(ge=0, metavar="N", help="Show only so many levels.")] = None,
    check: Annotated[bool, typer.Option("--check", help="Run the rules on models not yet checked.")] = False,
    format_: common.Format = "text",
    output: common.Output = None,
    **options: Any,
) -> None:
    """Show an assembly, with quantities and the number of findings."""
    from ..reports.text.exploring import write_tree

    with common.open_repository(**options) as repository:
        lines = repository.tree(model, depth=depth, check=check)
    common.emit(format_, output, {"tree": lines}, lambda out: write_tree(out, lines))


@app.command()
def show(
    model: ModelName,
    instance: Annotated[str, typer.Argument(help="Such as 57 or '#57'. A shell needs the quotes.")],
    verbose: Annotated[bool, typer.Option("--verbose", "-v", help="Shorten nothing.")] = False,
    format_: common.Format = "text",
    output: common.Output = None,
) -> None:
    """Show an instance, what it refers to and what refers to it."""
    from ..reports.text.exploring import write_instance

    with common.open_repository() as repository:
        view = repository.show(model, instance)
    common.emit(format_, output, view, lambda out: write_instance(out, view, verbose=verbose))


@app.command()
def export(
    model: ModelName,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="Ends in .stp, .graphml, .glb or .stl.")
    ],
    root: Annotated[
        list[str] | None,
        typer.Option(metavar="INSTANCE", help="Only this instance and all that it needs; repeat it for more."),
    ] = None,
    graph: Annotated[
        Literal["instances", "assembly", "faces"], typer.Option(help="What a GraphML file holds.")
    ] = "instances",
    chord_tolerance: Chord = None,
) -> None:
    """Write a stored model as STEP or GraphML, or its shape as glTF or STL."""
    common.require_writable(output)
    with common.open_repository(chord_tolerance=chord_tolerance) as repository:
        count = repository.export(model, output, roots=root or (), graph=graph)
    kind = "triangle" if output.suffix.lower() in (".glb", ".stl") else "instance" if graph == "instances" else "node"
    progress.note(f"Wrote {counted(count, kind)} to {output}.")


@app.command()
def shell(write: Write = False) -> None:
    """Open a prompt for Cypher, with history and completion."""
    from .shell import run_shell

    with common.open_repository() as repository:
        raise typer.Exit(run_shell(repository, write=write))


@app.command()
def browse(
    port: Annotated[int, typer.Option(ge=0, le=65535, metavar="N", help="The page's port. Default: any free one.")] = 0,
    open_: common.Open = True,
) -> None:
    """Serve Neo4j Browser for the repository, until interrupted."""
    with common.open_repository() as repository, repository.browse(port) as browser:
        address = repository.connect()
        password = f"in {repository.server.password_file}" if address.home else "that of NEO4J_PASSWORD"
        with common.open_output(None) as stream:
            out = Terminal(stream)
            out.line("Neo4j Browser: ", (browser.url, "bold"))
            out.line(f"Connect URL:   {address.uri}")
            out.line(f"Username:      {address.username}")
            out.line(f"Password:      {password}")
            out.line("Queries there can change the graph. Ctrl-C stops the page.")
        if open_:
            common.open_in_browser(browser.url)
        with contextlib.suppress(KeyboardInterrupt):
            while True:
                time.sleep(3600)


@app.command()
@common.with_options("config")
def interference(
    model: ModelName, format_: common.Format = "text", output: common.Output = None, **options: Any
) -> None:
    """List the components of an assembly that run into each other, as they are placed."""
    from ..reports.text.interference import write_interferences

    with common.open_repository(**options) as repository:
        result = repository.interferences(model)
    common.emit(format_, output, result, lambda out: write_interferences(out, result))
    raise typer.Exit(1 if result.interferences else 0 if result.complete else 2)
