"""Goes back from stored models to their files: which lie in a folder, have changed, or are out of reach."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Sequence
from pathlib import Path

from ..errors import UsageError
from ..store.connection import Row, Store
from ..store.models import MODELS_BY_KEY, Model, find_model
from .load import ReadOptions
from .sources import Source, as_text, prefix_of, sha256, stamp, stored_source

_FILES = f"""{MODELS_BY_KEY}
RETURN collect(model {{.path, .name, .member, .in_folder, .stamp, .sha256, .read_with, .readable}}) AS models
"""


def out_of_reach(model: Model) -> bool:
    """Whether its file is gone, or lies on a share or a machine that is not there now."""
    return not os.path.isfile(stored_source(model.path, model.name, model.member).file)  # noqa: PTH113


def changed_files(store: Store, keys: Sequence[str], options: ReadOptions) -> list[Source]:
    """The files of those of these models that must be loaded again to speak of them.

    Other options are no reason, since the user may have given a model its own. An earlier release's loader is.
    """
    changed: dict[str, Source] = {}
    for row in store.read(_FILES, keys=list(keys))[0]["models"]:
        source = stored_source(row["path"], row["name"], row["member"], in_folder=bool(row["in_folder"]))
        with contextlib.suppress(OSError):
            if _differs(row, source) or row["read_with"] in options.earlier_digests:
                changed.setdefault(source.whole_file.path, source.whole_file)
    return list(changed.values())


def _differs(row: Row, source: Source) -> bool:
    """Raises OSError if the file is out of reach."""
    if stamp(source.file.stat()) == row["stamp"]:
        return False
    # A file that was loaded just after it was written has no stamp, and its content must tell.
    if row["stamp"] or not row["readable"] or source.member:
        return True
    try:
        with source.open() as stream:
            return sha256(stream) != row["sha256"]
    except OSError:
        return True


def select_models(models: list[Model], selection: Sequence[str | Path]) -> list[Model]:
    """Each item is a folder with stored models below it, or else names one model or archive. None selects all."""
    chosen: dict[str, Model] = {}
    for item in selection:
        prefix = prefix_of(as_text(str(Path(item).resolve())))
        # An archive is both a model and the folder of its further members.
        found = [model for model in models if prefix_of(model.path).startswith(prefix)]
        if not found and Path(item).is_dir():
            raise UsageError(f"{item}: no model from this folder is stored.")
        if not found:
            prefix = prefix_of(find_model(models, as_text(str(item))).path)
            found = [model for model in models if prefix_of(model.path).startswith(prefix)]
        chosen |= {model.key: model for model in found}
    return list(chosen.values()) if selection else models
