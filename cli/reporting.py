"""The options by which `check`, `sweep` and `audit` write their result, in several formats at once."""

from __future__ import annotations

import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..errors import UsageError
from ..reports.formats import ReportFormat, format_of, require_fitting
from .common import require_writable
from .progress import progress

if TYPE_CHECKING:
    from ..api.repository import Repository
    from ..reports.results import Result

Format = Annotated[
    ReportFormat | None,
    typer.Option("--format", "-f", help="How to print the result. Default: by --output's extension, or text."),
]
Reports = Annotated[
    list[Path] | None,
    typer.Option(
        "--report",
        metavar="FILE",
        help="Also write this file: .html, .md (a note), .csv, .xml (JUnit), .sarif, .json or .txt. Repeatable.",
    ),
]

# A file, or None for standard output.
Targets = list[tuple[Path | None, ReportFormat]]


def plan(
    format_: ReportFormat | None, output: Path | None, reports: list[Path] | None, *, dry_run: bool = False
) -> Targets:
    """Call it before the long work, since it refuses what could not be written afterwards."""
    output = None if str(output) == "-" else output
    targets: Targets = [(file, format_of(file)) for file in reports or ()]
    # Standard output is last, so that a closed pipe costs no file.
    targets.append((output, format_ or (format_of(output, "text") if output else "text")))
    for _, its_format in targets:
        require_fitting(its_format, dry_run=dry_run)
    require_distinct([file for file, _ in targets])
    return targets


def require_distinct(files: list[Path | None]) -> None:
    """Refuses files that cannot be written, that hold a model, or that are named twice."""
    from ..loader.sources import STEP_NAME

    seen: set[Path] = set()
    for file in files:
        if file:
            require_writable(file)
            if STEP_NAME.search(file.name):
                raise UsageError(f"{file}: is the name of a STEP file, which a report must not replace")
            if not os.access(file if file.exists() else file.parent, os.W_OK):
                raise UsageError(f"{file}: no permission to write it")
            if file.resolve() in seen:
                raise UsageError(f"{file}: is named for two reports")
            seen.add(file.resolve())


def write(repository: Repository, result: Result, targets: Targets, *, verbose: bool = False) -> None:
    """Call it while the repository is open, since the HTML report draws from the graph."""
    for file, format_ in targets:
        progress.clear()
        repository.report(result, file or sys.stdout, format_, verbose=verbose)
    sys.stdout.flush()
