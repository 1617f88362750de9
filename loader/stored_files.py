"""Goes between stored models and their files: which is meant by a name, has changed, or is out of reach."""

from __future__ import annotations

import difflib
import os
import re
from collections.abc import Sequence
from fnmatch import fnmatchcase
from pathlib import Path, PurePath

from ..errors import UsageError
from ..log import carrying_on, log_caught
from ..store.connection import Row, Store
from ..store.models import MODELS_BY_KEY, Model
from .options import ReadOptions
from .sources import STEP_NAME, Source, as_text, prefix_of, sha256, stamp, stored_source

_FILES = f"""{MODELS_BY_KEY}
RETURN collect(model {{
  .path, .name, .member, .in_folder, .stamp, .sha256, .read_with, .readable,
  lacks_a_file: 'missing' IN [(model)-[:HAS_EXTERNAL_REFERENCE]->(document) | document._state]
}}) AS models
"""


class NotStoredError(UsageError):
    """The name is that of a file which has no model yet."""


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
        with carrying_on(OSError):
            # A load looks for the files that it names, and one that was missing may have come.
            must_look = row["lacks_a_file"] and row["read_with"] == options.digest
            if _differs(row, source) or must_look or row["read_with"] in options.earlier_digests:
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
        log_caught()
        return True


def path_of(name: str | Path) -> str:
    """Gives the path that the model of this file has, or would have."""
    return as_text(str(Path(name).resolve()))


def find_model(models: Sequence[Model], name: str | Path) -> Model:
    """Finds a model by its path. Only if no file lies there is the name taken for a key, a name or a path's end."""
    wanted, path = as_text(str(name)), path_of(name)
    ending = "/" + wanted.replace("\\", "/")
    # A link that was found in a folder is stored under its own path.
    link = as_text(str(Path(name).parent.resolve() / Path(name).name))
    matches = [model for model in models if model.path == link] or [model for model in models if model.path == path]
    if not matches and os.path.isfile(name):  # noqa: PTH113
        raise NotStoredError(f"{wanted}: no model of this file is stored. `stepgraph load` adds it.")
    matches = (
        matches
        or [model for model in models if wanted in (model.key, model.name)]
        or [model for model in models if model.path.replace("\\", "/").endswith(ending)]
    )
    if len(matches) == 1:
        return matches[0]
    if matches:
        paths = ", ".join(model.path for model in matches[:10])
        raise UsageError(f"{wanted!r} names {len(matches)} models; give the path: {paths}")
    close = difflib.get_close_matches(wanted, [model.name for model in models], 1)
    hint = f"Did you mean {close[0]!r}?" if close else "`stepgraph models` lists them."
    missing = f"{wanted}: no such file, and " if STEP_NAME.search(wanted) or len(Path(name).parts) > 1 else ""
    raise UsageError(f"{missing}no stored model is called {wanted!r}. {hint}")


def names_several(name: str | Path) -> bool:
    """Tells whether it is a folder, or a pattern with `*` or `?`."""
    return Path(name).is_dir() or (bool(re.search(r"[*?]", str(name))) and not Path(name).exists())


def is_named_by(model: Model, several: str | Path) -> bool:
    """Tells whether a model lies below this folder, or its name or the end of its path matches this pattern."""
    if Path(several).is_dir():
        return model.path.startswith(prefix_of(path_of(several)))
    pattern = str(several).replace("[", "[[]")
    return fnmatchcase(model.name, pattern) or PurePath(model.path).match(pattern)


def select_models(models: list[Model], selection: Sequence[str | Path]) -> list[Model]:
    """Each item is a folder with stored models below it, or else names one model or archive. None selects all."""
    chosen: dict[str, Model] = {}
    for item in selection:
        prefix = prefix_of(path_of(item))
        # An archive is both a model and the folder of its further members.
        found = [model for model in models if prefix_of(model.path).startswith(prefix)]
        if not found and Path(item).is_dir():
            raise UsageError(f"{item}: no model from this folder is stored.")
        if not found:
            prefix = prefix_of(find_model(models, item).path)
            found = [model for model in models if prefix_of(model.path).startswith(prefix)]
        chosen |= {model.key: model for model in found}
    return list(chosen.values()) if selection else models
