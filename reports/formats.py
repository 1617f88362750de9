"""The report formats, and which one a file's name asks for."""

from pathlib import Path
from typing import Literal, get_args

from ..errors import UsageError

ReportFormat = Literal["text", "json", "csv", "junit", "sarif", "html", "markdown"]
DiffFormat = Literal["text", "json", "csv", "markdown"]

# `.sarif.json` comes before `.json`.
_ENDINGS: dict[str, ReportFormat] = {
    ".html": "html",
    ".htm": "html",
    ".md": "markdown",
    ".csv": "csv",
    ".xml": "junit",
    ".sarif": "sarif",
    ".sarif.json": "sarif",
    ".json": "json",
    ".txt": "text",
}


def format_of(file: Path, default: ReportFormat | None = None) -> ReportFormat:
    for ending, format_ in _ENDINGS.items():
        if file.name.lower().endswith(ending):
            return format_
    if default:
        return default
    raise UsageError(f"{file}: its extension names no format. Use one of {', '.join(_ENDINGS)}")


def diff_format_of(file: Path) -> DiffFormat:
    formats: dict[str, DiffFormat] = {".json": "json", ".csv": "csv", ".md": "markdown"}
    return formats.get(file.suffix.lower(), "text")


def require_fitting(format_: str, *, dry_run: bool) -> None:
    if format_ not in get_args(ReportFormat):
        raise UsageError(f"no format is called {format_!r}. There are {', '.join(get_args(ReportFormat))}")
    # Such a report would be empty, and so look like a pass.
    if dry_run and format_ in ("junit", "sarif", "html", "markdown"):
        raise UsageError(f"a dry run checks nothing, so it has no {format_} report. Use text, json or csv")
