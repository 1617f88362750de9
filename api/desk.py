"""What the workbench asks of a repository. It reads the stored models, and neither loads nor changes one."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Generator, Mapping, Sequence
from typing import Any

import numpy as np

from ..audit.audit import audit
from ..audit.results import AuditResult
from ..errors import UsageError
from ..geometry.meshing.tolerance import Tolerance
from ..history.judge import Judge
from ..history.record import latest_sweeps
from ..loader.stored_files import out_of_reach
from ..measurements.on_demand import topics_of
from ..progress import Progress
from ..queries.answers import assembly_of
from ..queries.catalogue import Query
from ..queries.instance import InstanceView, view_instance
from ..queries.marks import Address
from ..queries.running import Rows, run_query, whole_models
from ..queries.spelling import property_names
from ..rules.check import Checker
from ..rules.results import CheckResult
from ..scene.reading import read_scene
from ..store.connection import Leash, Row
from ..store.models import Model, list_models, longer_names, read_files, told_apart
from ..viewer.diff import diff_page
from ..viewer.packing import Json
from ..viewer.thumbnail import thumbnail
from ..viewer.view import View, stream_scene, tolerance_for
from .comparing import Comparing
from .viewing import Viewing

# docs/workbench.md states it.
_MOST_PICTURED_FACES = 5_000
_COARSE = Tolerance(None, np.pi / 6)
_STATE = (
    "MATCH (model:StepgraphModel&Model) RETURN collect([model.key, model.readable, model.edited, model.name]) AS state"
)
_WITH_PART = """
MATCH (product:product&Instance)
WHERE any(name IN [product.name, product.id] WHERE toLower(toStringOrNull(name)) CONTAINS toLower($text))
RETURN product._model AS key, min(toStringOrNull(product.name)) AS part
"""
# Written more plainly, it gets a plan on an empty store that scans, and keeps it.
_LINKS = """
UNWIND $ids AS id
MATCH (node) WHERE elementId(node) = id
WITH DISTINCT node
MATCH (node)-[link]->(other) WHERE elementId(other) IN $ids
RETURN elementId(node) AS source, type(link) AS type, elementId(other) AS target LIMIT $most
"""


class Desk(Viewing, Comparing):
    """Each long method takes the `Progress` of the request that it serves."""

    _listed: tuple[list[Any], dict[str, Model]] = ([], {})

    def stored(self) -> dict[str, Model]:
        """Gives the models by their paths. It is the same object for as long as no model changes."""
        if (state := self._store.read(_STATE)[0]["state"]) != self._listed[0]:
            self._listed = state, {model.path: model for model in told_apart(list_models(self._store))}
        return self._listed[1]

    def at(self, path: str) -> Model:
        if not (model := self.stored().get(path)):
            raise UsageError(f"no model of {path} is stored. It may have been removed, or be loading just now")
        return model

    def files_of(self, model: Model) -> list[str]:
        return list(read_files(self._store, model.key))

    def doubts(self, models: Sequence[Model]) -> dict[str, str]:
        """Says by their paths which models may no longer speak of their files."""
        changed = {source.path for source in self._connection.changed([model.key for model in models])}
        doubts = {model.path: "its file is out of reach" for model in models if out_of_reach(model)}
        doubts |= dict.fromkeys(changed, "its file has changed since it was loaded")
        return doubts | {model.path: "it has been edited in the graph" for model in models if model.edited}

    def with_part(self, text: str) -> dict[str, str]:
        """Finds the keys of the models that have a product with this in its name, each with one such name."""
        return {row["key"]: row["part"] for row in self._store.read(_WITH_PART, text=text)}

    def verdicts(self, models: Sequence[Model], progress: Progress) -> CheckResult:
        judge = Judge(self.settings, progress)
        return judge.finish(judge.checker.check(self._store, [model.path for model in models], progress))

    def audit(self, progress: Progress) -> AuditResult:
        return audit(self._store, lambda: self.verdicts(list(self.stored().values()), progress), 0, progress)

    def sweeps(self, most: int) -> list[Row]:
        return latest_sweeps(self._store, most)

    def picture(self, model: Model) -> bytes | None:
        if not model.readable or sum(file.faces for file in self._files_to_view(model)) > _MOST_PICTURED_FACES:
            return None
        with np.errstate(all="ignore"):
            return thumbnail(read_scene(self._store, model, _COARSE, Progress(), with_unreached=True))

    def live_view(self, top: Model, progress: Progress, send: Callable[[Json], None]) -> View:
        """Sends the tree and the meshes as they come, and returns the rest."""
        store, files = self._store, self._files_to_view(top)
        tolerance = tolerance_for(sum(file.faces for file in files), self.settings.chord_tolerance)
        with whole_models(store, [top.key]):
            streamed = stream_scene(store, top, tolerance, progress, send)
            return View(store, top, self._check_to_view(files, progress), self.settings, progress, streamed)

    def instance(self, key: str, id_: int) -> InstanceView:
        if not (models := list_models(self._store, [key])):
            raise UsageError("the model has been replaced or removed")
        return view_instance(self._store, models[0], id_)

    def comparison(self, old: Model, new: Model, progress: Progress) -> str:
        """Makes the page of their differences."""
        diff = self._diff([old, new], [old.name, new.name], Checker(self.settings), None, progress)
        progress.start("Writing the page")
        return diff_page(diff, self.settings.chord_tolerance)

    def vocabulary(self) -> dict[str, list[str]]:
        return self.schema_names()._asdict() | {"properties": property_names(self._store)}

    @contextlib.contextmanager
    def ask(
        self, query: Query, given: Mapping[str, Any], top: Model | None, leash: Leash, progress: Progress
    ) -> Generator[Rows]:
        """`$models` holds the files of `top`, or else all."""
        stored, bound = self.stored(), query.bind(given)
        keys = ([top.key] if query.crosses_files else self.files_of(top)) if top else [m.key for m in stored.values()]
        if "$models" in query.cypher:
            bound["models"] = keys
        if query.shipped:
            names = {model.path: model.name for model in list_models(self._store)}
            query, bound["longer_names"] = query.with_longer_names(), longer_names(names)
        if topics := topics_of(query.cypher):
            self._work_out(topics, bound.get("models"), bound, progress)
        progress.start("Running the query")
        with run_query(self._store, query, bound, progress, write=False, leash=leash) as rows:
            yield rows

    def terminate(self, name: str) -> None:
        self._store.terminate(name)

    def links_between(self, ids: Sequence[str], most: int) -> list[Row]:
        return self._store.read(_LINKS, ids=list(ids), most=most) if ids else []

    def assembly_with(self, named: Sequence[Sequence[Address]]) -> Model | None:
        """Finds the model whose files hold most of these instances."""
        key = assembly_of(self._store, named) if any(named) else None
        return next((model for model in self.stored().values() if model.key == key), None)
