"""Checks the settings that a program gives, as those in a file are checked, and reads the plain ways to write them."""

from __future__ import annotations

import functools
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, Literal, cast, get_args, get_origin

import msgspec

from ..errors import UsageError

_fields = functools.cache(msgspec.structs.fields)


def read_fields(settings: msgspec.Struct) -> None:
    """Gives each field its declared type, or raises UsageError. None stands for the default."""
    for field in _fields(type(settings)):
        if (value := getattr(settings, field.name)) is None:
            value = field.default_factory() if callable(field.default_factory) else field.default
        try:
            read = msgspec.convert(_shaped(value, field.type), field.type, strict=False, dec_hook=_path)
        except msgspec.ValidationError as error:
            cause = f"{str(error).replace('$.', '')}{choices(field.type)}"
            raise UsageError(f"the setting {field.name} cannot be {value!r}: {cause}") from None
        msgspec.structs.force_setattr(settings, field.name, read)


def _shaped(value: Any, wanted: Any) -> Any:
    """One item stands for a list of it, and a mapping for a group of settings, with either spelling of its keys."""
    if get_origin(wanted) is list:
        is_several = isinstance(value, Iterable) and not isinstance(value, str | bytes)
        return list(cast(Iterable[Any], value)) if is_several else [value]
    if not isinstance(value, Mapping):
        return value
    items = cast(Mapping[Any, Any], value).items()
    if get_origin(wanted) is dict:
        return {key: _shaped(item, get_args(wanted)[1]) for key, item in items}
    return {str(key).replace("_", "-"): item for key, item in items}


def _path(_: type, value: Any) -> Path:
    return Path(os.fsdecode(value))


def choices(wanted: Any) -> str:
    """Gives a sentence that lists the words which a setting of this type takes, if it takes only some."""
    if get_origin(wanted) is dict:
        wanted = get_args(wanted)[1]
    return f". Choose from {', '.join(get_args(wanted))}." if get_origin(wanted) is Literal else ""
