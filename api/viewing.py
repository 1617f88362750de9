"""Writing a page that shows a model in 3D, alone or with a query's result."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..errors import UsageError
from ..loader.stored_files import changed_files
from ..queries.catalogue import Query, find_query
from ..queries.running import Rows, whole_models
from ..rules.check import Checker
from ..store.models import Model, find_model, list_models
from .exploring import Exploring

if TYPE_CHECKING:
    from ..queries.answers import Answer


class Viewing(Exploring):
    def view(self, model: str | Path, output: str | Path) -> None:
        """Writes one HTML file that shows the whole assembly, with its tree and its findings.

        `model` is a stored model or a file. What is new or changed is loaded and checked first.
        """
        path = _page_path(output)
        self._write_view(self._current(model), path, None)

    def view_query(
        self,
        query: str | Path | Query,
        output: str | Path,
        parameters: Mapping[str, Any] | None = None,
        *,
        model: str | Path | None = None,
        colour_by: str | None = None,
    ) -> Rows:
        """As `view`, with what the query returns marked on the model, and coloured by a column of numbers.

        `$models` holds all the files of `model`. Without one, the assembly that holds most of the result is shown.
        """
        from ..queries.answers import Answer, assembly_of, named_in, require_numbers

        path = _page_path(output)
        found = query if isinstance(query, Query) else find_query(query)
        given = dict(parameters or {})
        if found.parameters is not None and all(each.name != "model" for each in found.parameters):
            model = given.pop("model", model)
        top = self._current(model) if model else None
        keys = [file.key for file in self._files(top)] if top else []
        asked = [top.key] if top and "$models" in found.cypher else []
        with self.stream(found, given, models=asked, all_files=True) as result:
            columns, rows = result.columns, list(result.values)
        if colour_by is not None:
            require_numbers(columns, rows, colour_by)
        stored = list_models(self._store)
        possible = keys if top and "$models" in found.cypher else [each.key for each in stored]
        named = named_in(columns, rows, stored, possible[0] if len(possible) == 1 else None)
        title = " ".join([*(found.name or found.cypher).split(), *(f"{name}={value}" for name, value in given.items())])
        answer = Answer(title, columns, rows, named, colour_by)
        self._write_view(top or self.model(assembly_of(self._store, named)), path, answer)
        return Rows(columns, iter(rows))

    def _current(self, model: str | Path) -> Model:
        """A file that is not stored yet is loaded, and so are the changed files of one that is."""
        stored = list_models(self._store)
        if os.path.isfile(model) and str(Path(model).resolve()) not in {each.path for each in stored}:  # noqa: PTH113
            self.load(model)
            return self.model(str(model))
        found = find_model(stored, str(model))
        keys = [file.key for file in self._files(found)]
        if changed := changed_files(self._store, keys, self._read_options):
            self._load(changed, follow=True)
        return self.model(found.path)

    def _files(self, top: Model) -> list[Model]:
        from ..measurements.assembly import read_files

        return list_models(self._store, read_files(self._store, top.key))

    def _write_view(self, top: Model, path: Path, answer: Answer | None) -> None:
        from ..export.destination import replacing
        from ..reports.html.view import to_view

        if not top.readable:
            raise UsageError(f"{top.name} could not be read, so there is nothing to view. `stepgraph check` says why.")
        store, files = self._store, self._files(top)
        with replacing(path) as stream, whole_models(store, [top.key]):
            check = Checker(self.settings).check(store, [file.path for file in files], self._progress)
            stream.write(to_view(store, top, check, answer, self.settings, self._progress).encode())


def _page_path(output: str | Path) -> Path:
    if (path := Path(output)).suffix.lower() not in (".html", ".htm"):
        raise UsageError(f"{path}: the name of a page must end in .html")
    return path
