"""Options and plumbing that several commands share. Nothing heavy is imported until a command runs."""

from __future__ import annotations

import contextlib
import os
import sys
from collections.abc import Callable, Generator
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, TextIO, TypeVar

import typer

from ..atomic import replacing_text
from ..errors import StepgraphError, UsageError
from ..log import carrying_on
from ..reports.text.terminal import Terminal
from .progress import progress

if TYPE_CHECKING:
    from ..api.repository import Repository

Command = TypeVar("Command", bound=Callable[..., None])


def require_writable(output: Path | None) -> Path | None:
    """Fails before a long run, not after it."""
    if output and (output.is_dir() or not output.parent.is_dir()):
        raise UsageError(f"{output}: " + ("is a folder" if output.is_dir() else "its folder does not exist"))
    return output


Format = Annotated[Literal["text", "json"], typer.Option("--format", "-f", help="How to print the result.")]
Output = Annotated[
    Path | None,
    typer.Option("--output", "-o", metavar="FILE", callback=require_writable, help="Write the result to this file."),
]
Verbose = Annotated[bool, typer.Option("--verbose", "-v", help="List every finding, and what each rule examined.")]
Baseline = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Fail only for findings that are not among those in this file.")
]
UpdateBaseline = Annotated[
    bool, typer.Option("--update-baseline", help="Accept the present findings into the baseline file.")
]
Open = Annotated[bool, typer.Option("--open/--no-open", help="Open the page in a web browser.")]
# The options that `open_repository` takes, each with its type, the word for its value, and its help.
_OPTIONS: dict[str, tuple[Any, str | None, str]] = {
    "profile": (str, "NAME", "Hold every file to this profile, or to the one in this file. `profiles` lists some."),
    "select": (list[str], "RULES", "Run only these: ids, prefixes such as 509, `topology`, `geometry` or `manifold`."),
    "ignore": (list[str], "RULES", "Leave these rules out."),
    "fail_on": (
        Literal["error", "warning", "info", "never"],
        None,
        "The least severity that gives exit status 1. Default: error.",
    ),
    "rules": (list[Path], "PATH", "A rule of your own, or a folder of them."),
    "express": (
        list[Path],
        "PATH",
        "Also check every rule of this EXPRESS schema. From a folder, FILE_SCHEMA picks one.",
    ),
    "schema": (list[Path], "FILE.exp", "An EXPRESS schema of your own."),
    "encoding": (str, "NAME", "The encoding of raw text in strings. Default: a guess."),
    "all_faces": (bool, None, "Test every face for self-intersection, not only those under 508 and 509."),
    "thorough": (bool, None, "Also find faces that cut each other and solids that overlap. Includes --all-faces."),
    "config": (Path, "FILE", "The settings file. Default: the nearest stepgraph.toml or pyproject.toml."),
}


def with_options(*names: str) -> Callable[[Command], Command]:
    """Gives a command these of `_OPTIONS`, or else all of them, in place of its `**options`."""

    def decorate(command: Command) -> Command:
        parameters = list(signature(command).parameters.values())[:-1]
        for name in names or _OPTIONS:
            type_, metavar, help_ = _OPTIONS[name]
            option = typer.Option(f"--{name.replace('_', '-')}", metavar=metavar, help=help_)
            annotation = Annotated[type_ | None, option]
            parameters.append(Parameter(name, Parameter.KEYWORD_ONLY, default=None, annotation=annotation))
        command.__signature__ = Signature(parameters)  # pyright: ignore[reportFunctionMemberAccess]
        return command

    return decorate


@contextlib.contextmanager
def open_repository(config: Path | None = None, **options: Any) -> Generator[Repository]:
    """`--select` replaces the settings' selection and ignores, and `--express` their schemas. Other lists add."""
    from ..api.repository import Repository
    from ..rules.settings import Settings

    settings, given = Settings.load(config), {name: value for name, value in options.items() if value}
    if profile := given.pop("profile", None):
        from ..rules.check import EVERY_PATH
        from ..rules.profiles import find_profile

        given |= {"profile": None, "per_path_profiles": {EVERY_PATH: str(find_profile(profile))}}
    select = split(given.pop("select", []))
    settings = settings.replace(
        select=select or settings.select,
        ignore=([] if select else settings.ignore) + split(given.pop("ignore", [])),
        rules=settings.rules + given.pop("rules", []),
        schemas=settings.schemas + given.pop("schema", []),
        **given,
    )
    try:
        with Repository(settings=settings, progress=progress) as repository:
            yield repository
    finally:
        progress.clear()


@contextlib.contextmanager
def open_output(output: Path | None) -> Generator[TextIO]:
    progress.clear()
    if output and str(output) != "-":
        with replacing_text(output) as text:
            yield text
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


def model_names(incomplete: str) -> list[str]:
    """Only from a private server that runs already, since a key press must not wait for one to start."""
    from ..api.repository import Repository

    with carrying_on(StepgraphError), Repository() as repository:
        if not os.environ.get("NEO4J_URI") and repository.server.status().running:
            names = (model.name for model in repository.models(unique_names=True))
            return [name for name in names if name.startswith(incomplete) and name.isprintable()]
    return []


def open_in_browser(url: str) -> None:
    import webbrowser

    # Without a display, `webbrowser` would start a text browser in this terminal.
    if sys.platform != "linux" or os.environ.keys() & {"DISPLAY", "WAYLAND_DISPLAY"}:
        webbrowser.open(url)


def present(page: Path, *, open_: bool) -> None:
    progress.note(f"Wrote {page}.")
    if open_:
        open_in_browser(page.resolve().as_uri())


def split(values: list[str]) -> list[str]:
    return [name.strip() for value in values for name in value.split(",")]
