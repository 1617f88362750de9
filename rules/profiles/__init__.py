"""Profiles: short settings files that say what is demanded of a model. The shipped ones lie in this folder."""

from __future__ import annotations

import difflib
from pathlib import Path
from typing import Any, TypeVar

import msgspec

from ...errors import UsageError
from ..catalogue import SEVERITIES
from ..settings import Settings

S = TypeVar("S", bound=msgspec.Struct)
_FOLDER = Path(__file__).parent
# The settings that judge a model. The others are about reading files, or about a whole sweep.
_KEYS = ("profile", "accept", "limits", "severities", "select", "ignore", "rules", "fail-on", "thorough", "all-faces")


def shipped_profiles() -> dict[str, Path]:
    return {path.stem: path for path in sorted(_FOLDER.glob("*.toml"))}


def find_profile(profile: str, folder: Path | None = None) -> Path:
    """Finds a shipped profile by its name, or else the file with this path from the folder."""
    shipped, path = shipped_profiles(), (folder or Path()) / profile
    if profile in shipped or path.is_file():
        return shipped.get(profile) or path.resolve()
    close = difflib.get_close_matches(profile, shipped, 1)
    hint = f"Did you mean {close[0]}?" if close else f"Give a file, or one of {', '.join(shipped)}."
    raise UsageError(f"no profile is called {profile!r}. {hint}")


def with_profile(settings: Settings, profile: str | None = None) -> Settings:
    """Gives the settings by which a model is judged. Their `profile` is the name that a verdict gives.

    The settings go before the profile that they start from. One that is given here replaces that, and goes before them.
    """
    if not (chosen := profile or settings.profile):
        return settings
    path = find_profile(chosen, settings.root)
    read = _read(path, ())
    merged = _merged(settings, read) if profile else _merged(read, settings)
    # A selection on the command line holds under any profile. A copy never passes for the shipped profile.
    name = path.stem if path.parent == _FOLDER else path.name
    return merged.replace(select=settings.select or read.select, root=settings.root, profile=name)


def _read(path: Path, extending: tuple[Path, ...]) -> Settings:
    if path in extending:
        raise UsageError(f"{path}: the profile starts from itself")
    read = Settings.load(path)
    # A file that was cut short would accept nearly anything.
    if not (keys := [field.encode_name for field in _changed(read) if field.name != "root"]):
        raise UsageError(f"{path}: the profile sets nothing")
    for key in keys:
        if key not in _KEYS:
            raise UsageError(f"{path}: {key} belongs in the settings file. A profile takes {', '.join(_KEYS)}")
    if not read.profile:
        return read
    try:
        base = find_profile(read.profile, path.parent)
    except UsageError as error:
        raise UsageError(f"{path}: {error}") from error
    return _merged(_read(base, (*extending, path)), read)


def _merged(below: Settings, above: Settings) -> Settings:
    return _overlaid(below, above).replace(
        accept=_overlaid(below.accept, above.accept),
        limits=_overlaid(below.limits, above.limits),
        severities=below.severities | above.severities,
        ignore=below.ignore + above.ignore,
        rules=below.rules + above.rules,
        # `never` is about the exit status, and here only the status of a model counts.
        fail_on=min({below.fail_on, above.fail_on, "error"} - {"never"}, key=SEVERITIES.index),
    )


def _overlaid(below: S, above: S) -> S:
    changes: dict[str, Any] = {field.name: getattr(above, field.name) for field in _changed(above)}
    return msgspec.structs.replace(below, **changes)


def _changed(settings: msgspec.Struct) -> list[msgspec.structs.FieldInfo]:
    """Lists the fields that do not have their default values."""
    defaults = type(settings)()
    return [f for f in msgspec.structs.fields(settings) if getattr(settings, f.name) != getattr(defaults, f.name)]
