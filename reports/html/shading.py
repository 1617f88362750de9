"""Adds triangles to the wireframes of a report, as far as its size allows."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from ...errors import TooLargeError
from ...geometry.meshing.size import TooFineError
from ...geometry.meshing.tolerance import Tolerance
from ...log import log_caught
from ...progress import Progress
from ...queries.marks import read_marks
from ...rules.results import ModelResult
from ...scene.meshes import read_meshes
from ...store.connection import Store
from ...store.models import list_models
from ...viewer.packing import Json, Shapes

# docs/reports.md states these limits. Meshing reads all of a model's geometry, so instances stand for time.
INSTANCES_PER_MODEL = 250_000
INSTANCES_IN_ALL = 1_000_000
TRIANGLES_PER_MODEL = 500_000
TRIANGLES_IN_ALL = 1_500_000
_INSTANCES_AT_ONCE = 50_000
_TOO_LARGE = "Not shaded: too large for a report. `stepgraph view` shades it."
_FULL = "Not shaded: the report is at its size limit. `stepgraph view` shades it."

# A model's index in the report, the model, and its details.
Detailed = tuple[int, ModelResult, Json]


class Shading:
    def __init__(self, store: Store, chord: float | None) -> None:
        self._store, self._tolerance = store, Tolerance(chord)
        self._instances, self._triangles = INSTANCES_IN_ALL, TRIANGLES_IN_ALL

    def shaded(self, models: Iterable[Detailed]) -> Iterator[Detailed]:
        """Earlier ones are served first. Small ones are meshed together, so they may come out later."""
        group: list[Detailed] = []
        size = 0
        for each in models:
            _, model, details = each
            if not _parts(details):
                yield each
            elif model.instances > min(INSTANCES_PER_MODEL, self._instances) or self._triangles <= 0:
                details["unshaded"] = _TOO_LARGE if model.instances > INSTANCES_PER_MODEL else _FULL
                yield each
            else:
                self._instances -= model.instances
                group.append(each)
                if (size := size + model.instances) >= _INSTANCES_AT_ONCE:
                    yield from self._shade(group)
                    group, size = [], 0
        yield from self._shade(group)

    def _shade(self, group: Sequence[Detailed]) -> Sequence[Detailed]:
        wanted = {model.key: _parts(details) for _, model, details in group}
        try:
            meshes = read_meshes(self._store, wanted, self._tolerance, Progress())
            marks = read_marks(self._store, ((m.key, id_) for _, m, details in group for id_ in details["figures"]))
        except (TooLargeError, TooFineError) as error:
            log_caught()
            note = f"Not shaded: {error}" if isinstance(error, TooFineError) else _TOO_LARGE
            return [(index, model, details | {"unshaded": note}) for index, model, details in group]
        stored = {model.key for model in list_models(self._store, wanted)}
        for _, model, details in group:
            own = {part: meshes[model.key, part] for part in wanted[model.key]}
            triangles = sum(len(mesh.triangles) for mesh in own.values())
            if model.key not in stored:
                details["unshaded"] = "Not shaded: the model was replaced or removed after it was checked."
            elif triangles > TRIANGLES_PER_MODEL:
                details["unshaded"] = _TOO_LARGE
            elif self._triangles <= 0:
                details["unshaded"] = _FULL
            else:
                self._triangles -= triangles
                shapes = Shapes()
                details["shapes"] = {
                    part: shapes.add(mesh) | {"unmeshed": len(mesh.unmeshed)} for part, mesh in own.items()
                }
                details["arrays"] = shapes.packed()
                for id_, figure in details["figures"].items():
                    if (mark := marks.get((model.key, id_))) and mark.kind != "product":
                        figure |= {"kind": mark.kind, "members": list(map(str, mark.members))}
        return group


def _parts(details: Json) -> list[int]:
    parts = [*details.get("parts", {}).values(), details.get("firstPart")]
    return [int(part) for part in dict.fromkeys(parts) if part]
