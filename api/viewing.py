"""Writing a page that shows a model in 3D, alone or with a query's result."""

from __future__ import annotations

import contextlib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..atomic import explained, replacing
from ..errors import UsageError
from ..history.judge import Judge
from ..loader.stored_files import names_several
from ..measurements.collisions import COLLIDED
from ..notebook import Page
from ..progress import Progress
from ..queries.catalogue import Query, find_query
from ..queries.running import Rows, whole_models
from ..rules.results import CheckResult
from ..store.models import Model, list_models, read_files
from .exploring import Exploring

if TYPE_CHECKING:
    from ..queries.answers import Answer


@dataclass(frozen=True, slots=True)
class _ViewedRows(Rows):
    page: Page

    def _repr_html_(self) -> str:
        return self.page._repr_html_()  # pyright: ignore[reportPrivateUsage]


class Viewing(Exploring):
    def view(self, model: str | Path, output: str | Path | None = None) -> Page:
        """Makes one HTML page that shows the whole assembly, with its tree and its findings, and writes it if asked.

        `model` is a stored model or a file. What is new or changed is loaded and checked first.
        """
        path = page_path(output) if output else None
        return self._page(self._connection.find(model), path, None)

    def view_query(
        self,
        query: str | Path | Query,
        output: str | Path | None = None,
        parameters: Mapping[str, Any] | None = None,
        *,
        model: str | Path | None = None,
        colour_by: str | None = None,
    ) -> Rows:
        """Works as `view` does, with what the query returns marked on the model, and coloured by a column of numbers.

        `$models` holds all the files of `model`. Without one, or with a folder or a pattern, the assembly that holds
        most of the result is shown.
        """
        from ..queries.answers import Answer, assembly_of, named_in, require_numbers

        path = page_path(output) if output else None
        found = query if isinstance(query, Query) else find_query(query)
        given = dict(parameters or {})
        if found.parameters is not None and all(each.name != "model" for each in found.parameters):
            model = given.pop("model", model)
        several = [model] if model and names_several(model) else []
        top = self._connection.find(model) if model and not several else None
        keys = list(read_files(self._store, top.key)) if top else []
        asked = [top.key] if top and "$models" in found.cypher else several
        with self.stream(found, given, models=asked, all_files=True) as result:
            columns, rows = result.columns, list(result.values)
        if colour_by is not None:
            require_numbers(columns, rows, colour_by)
        stored = list_models(self._store)
        possible = keys if top and "$models" in found.cypher else [each.key for each in stored]
        named = named_in(columns, rows, stored, possible[0] if len(possible) == 1 else None)
        title = " ".join([*(found.name or found.cypher).split(), *(f"{name}={value}" for name, value in given.items())])
        answer = Answer(title, columns, rows, named, colour_by)
        page = self._page(top or self._connection.find(assembly_of(self._store, named)), path, answer)
        return _ViewedRows(columns, iter(rows), page)

    def _page(self, top: Model, path: Path | None, answer: Answer | None) -> Page:
        from ..viewer.view import View

        files = self._files_to_view(top)
        with contextlib.ExitStack() as stack:
            # A file that cannot be written is refused before the work.
            stream = path and (stack.enter_context(explained(path)), stack.enter_context(replacing(path)))[1]
            with whole_models(self._store, [top.key]):
                check = self._check_to_view(files, self._progress)
                page = Page(top.name, View(self._store, top, check, self.settings, self._progress).page(answer))
            if stream:
                stream.write(page.html.encode())
        return page

    def _files_to_view(self, top: Model) -> list[Model]:
        if not top.readable:
            raise UsageError(f"{top.name} could not be read, so there is nothing to view. `stepgraph check` says why.")
        return list_models(self._store, read_files(self._store, top.key))

    def _check_to_view(self, files: list[Model], progress: Progress) -> CheckResult:
        # What a thorough check has found since the files were loaded is never withheld.
        thorough = self.settings.thorough or not COLLIDED.due(self._store, [file.key for file in files if file.faces])
        judge = Judge(self.settings.replace(thorough=thorough), progress)
        return judge.finish(judge.checker.check(self._store, [file.path for file in files], progress))


def page_path(output: str | Path) -> Path:
    if (path := Path(output)).suffix.lower() not in (".html", ".htm"):
        raise UsageError(f"{path}: the name of a page must end in .html")
    return path
