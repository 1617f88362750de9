"""Options and plumbing that several commands share. Nothing heavy is imported until a command runs."""

from __future__ import annotations

import contextlib
import sys
from collections.abc import Callable, Generator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, TextIO

import typer

from ..errors import UsageError
from ..reports.text.terminal import Terminal
from .progress import progress

if TYPE_CHECKING:
    from ..api.repository import Repository

Format = Annotated[Literal["text", "json"], typer.Option("--format", "-f", help="How to print the result.")]
Output = Annotated[Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write the result to this file.")]
Config = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="The settings file. Default: the nearest stepgraph.toml or pyproject.toml."),
]
Select = Annotated[
    list[str] | None,
    typer.Option(
        metavar="RULES", help="Run only these: ids, prefixes such as 509, `topology`, `geometry` or `manifold`."
    ),
]
Ignore = Annotated[list[str] | None, typer.Option(metavar="RULES", help="Leave these rules out.")]
FailOn = Annotated[
    Literal["error", "warning", "info", "never"] | None,
    typer.Option(help="The least severity that gives exit status 1. Default: error."),
]
RuleFolders = Annotated[
    list[Path] | None, typer.Option("--rules", metavar="PATH", help="A rule of your own, or a folder of them.")
]
Schemas = Annotated[
    list[Path] | None, typer.Option("--schema", metavar="FILE.exp", help="An EXPRESS schema of your own.")
]
Express = Annotated[
    list[Path] | None,
    typer.Option(
        metavar="PATH", help="Also check every rule of this EXPRESS schema. From a folder, FILE_SCHEMA picks one."
    ),
]
Encoding = Annotated[
    str | None, typer.Option(metavar="NAME", help="The encoding of raw text in strings. Default: a guess.")
]
AllFaces = Annotated[
    bool,
    typer.Option("--all-faces", help="Test every face for self-intersection, not only those under 508 and 509."),
]
Thorough = Annotated[
    bool,
    typer.Option(
        "--thorough", help="Also find faces that cut each other and solids that overlap. Includes --all-faces."
    ),
]
Verbose = Annotated[bool, typer.Option("--verbose", "-v", help="List every finding, and what each rule examined.")]


@contextlib.contextmanager
def open_repository(
    config: Path | None = None,
    *,
    select: list[str] | None = None,
    ignore: list[str] | None = None,
    fail_on: str | None = None,
    rules: list[Path] | None = None,
    schemas: list[Path] | None = None,
    express: list[Path] | None = None,
    encoding: str | None = None,
    all_faces: bool = False,
    thorough: bool = False,
) -> Generator[Repository]:
    """`--select` replaces the settings' selection and ignores, and `--express` their schemas. Other lists add."""
    from ..api.repository import Repository
    from ..rules.settings import Settings

    settings = Settings.load(config)
    settings = settings.replace(
        select=_split(select) or settings.select,
        ignore=([] if select else settings.ignore) + _split(ignore),
        fail_on=fail_on or settings.fail_on,
        rules=settings.rules + (rules or []),
        schemas=settings.schemas + (schemas or []),
        express=express or settings.express,
        encoding=encoding or settings.encoding,
        all_faces=all_faces or settings.all_faces,
        thorough=thorough or settings.thorough,
    )
    try:
        with Repository(settings=settings, progress=progress) as repository:
            yield repository
    finally:
        progress.clear()


def require_writable(output: Path | None) -> None:
    """Fails before a long run, not after it."""
    if output and (output.is_dir() or not output.parent.is_dir()):
        raise UsageError(f"{output}: " + ("is a folder" if output.is_dir() else "its folder does not exist"))


@contextlib.contextmanager
def open_output(output: Path | None) -> Generator[TextIO]:
    progress.clear()
    if output and str(output) != "-":
        with output.open("w", encoding="utf-8", newline="") as stream:
            yield stream
    else:
        yield sys.stdout
        sys.stdout.flush()


def emit(format_: str, output: Path | None, document: Any, write_text: Callable[[Terminal], None]) -> None:
    with open_output(output) as stream:
        if format_ == "json":
            from ..reports.machine.json_text import to_json

            stream.write(to_json(document))
        else:
            write_text(Terminal(stream))


def _split(values: list[str] | None) -> list[str]:
    return [name.strip() for value in values or () for name in value.split(",")]
