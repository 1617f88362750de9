"""Settings, from stepgraph.toml or the [tool.stepgraph] table of pyproject.toml (docs/settings.md)."""

from __future__ import annotations

import difflib
import re
import tomllib
from pathlib import Path
from typing import Annotated, Any

import msgspec

from ..errors import UsageError
from ..text_files import decode
from .catalogue import Severity
from .requirements import Requirements
from .results import FailOn
from .setting_values import choices, read_fields

_Limit = Annotated[float, msgspec.Meta(ge=0, le=1e100)]


class Limits(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True, rename="kebab"):
    """What the geometry rules allow. A rule reads them as `$limits.gap_error` and so on. Lengths are in millimetres."""

    gap_error: _Limit = 0.1
    gap_warning: _Limit = 0.01
    # For a shape that is smaller than this, the two above shrink in proportion.
    small_shape: _Limit = 10.0
    short_edge: _Limit = 0.01
    narrow_face: _Limit = 0.01
    # By what share a volume, an area or a centroid that the file states may differ from the measured one.
    stated_error: _Limit = 0.1
    stated_warning: _Limit = 0.01

    def __post_init__(self) -> None:
        read_fields(self)


class Settings(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True, rename="kebab"):
    select: list[str] = []
    ignore: list[str] = []
    fail_on: FailOn = "error"
    severities: dict[str, Severity] = {}
    # Patterns in the style of .gitignore, each with the rules to ignore there.
    per_path_ignores: dict[str, list[str]] = {}
    rules: list[Path] = []
    rule_seconds: Annotated[float, msgspec.Meta(gt=0)] = 60
    all_faces: bool = False
    thorough: bool = False
    limits: Limits = Limits()
    accept: Requirements = Requirements()
    # A shipped profile's name, or a file. These settings start from it.
    profile: str | None = None
    # Patterns in the style of .gitignore, each with a profile that goes before these settings. The last match counts.
    per_path_profiles: dict[str, str] = {}
    # In grams for each cubic centimetre, by the name of a part or of a material. They go before those of a file.
    densities: dict[str, Annotated[float, msgspec.Meta(gt=0, le=100)]] = {}
    # In millimetres: how far the triangles of a view or an export may lie from the exact faces.
    chord_tolerance: Annotated[float, msgspec.Meta(ge=1e-6, le=1e100)] | None = None
    schemas: list[Path] = []
    # Schemas whose rules are checked too: files, and folders from which FILE_SCHEMA picks.
    express: list[Path] = []
    encoding: str | None = None
    # Patterns in the style of .gitignore, relative to the swept folder.
    sweep_include: list[str] = []
    sweep_exclude: list[str] = []
    # How long a sweep may take to compare one file with its earlier revision.
    diff_seconds: Annotated[float, msgspec.Meta(gt=0)] = 120
    keep_sweeps: Annotated[int, msgspec.Meta(ge=1)] = 90
    # The folder of the settings file, which holds the waivers too. Patterns and profiles are relative to it.
    root: Path | None = None

    def __post_init__(self) -> None:
        read_fields(self)

    @classmethod
    def load(cls, file: Path | str | None = None) -> Settings:
        """From the given file, or else the nearest in or above the working folder, or else the defaults."""
        if file:
            return _convert(Path(file), _table(Path(file)) or {})
        for folder in (Path.cwd(), *Path.cwd().parents):
            for path in (folder / "stepgraph.toml", folder / "pyproject.toml"):
                if path.is_file() and (table := _table(path)) is not None:
                    return _convert(path, table)
        return cls()

    @property
    def tests_every_face(self) -> bool:
        """For self-intersection."""
        return self.all_faces or self.thorough

    def replace(self, **changes: Any) -> Settings:
        return type(self)(**msgspec.structs.asdict(self) | changes)


def _table(path: Path) -> dict[str, Any] | None:
    try:
        document = tomllib.loads(decode(path.read_bytes(), path))
    except OSError as error:
        raise UsageError(f"{path}: {error.strerror}") from error
    except ValueError as error:
        raise UsageError(f"{path}: {error}") from error
    return document.get("tool", {}).get("stepgraph") if path.name == "pyproject.toml" else document


def _convert(path: Path, table: dict[str, Any]) -> Settings:
    folder = path.resolve().parent
    try:
        return msgspec.convert({"root": ".", **table}, Settings, dec_hook=lambda _, text: (folder / text).resolve())
    except (msgspec.ValidationError, UsageError) as error:
        raise UsageError(f"{path}: {str(error).replace('$.', '')}{_hint(str(error))}") from error


def _hint(message: str) -> str:
    if not (unknown := re.search(r"unknown field `(.*?)`", message)):
        return "".join(choices(f.type) for f in msgspec.structs.fields(Settings) if f"`$.{f.encode_name}" in message)
    keys = {field.encode_name: field.encode_name for field in msgspec.structs.fields(Settings) if field.name != "root"}
    tables = {"limits": Limits, "accept": Requirements}
    for name, table in tables.items():
        own = {field.encode_name: f"{field.encode_name}, under [{name}]" for field in msgspec.structs.fields(table)}
        if f"`$.{name}`" in message and not difflib.get_close_matches(unknown[1], own | keys, 1):
            return f". The keys are {', '.join(own)}."
        keys = own | keys
    close = difflib.get_close_matches(unknown[1].lower().replace("_", "-"), keys, 1)
    return (
        f". Did you mean {keys[close[0]]}?"
        if close
        else f". The keys are {', '.join(k for k in keys if keys[k] == k)}."
    )
