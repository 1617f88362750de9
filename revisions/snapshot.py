"""Reads all that a comparison needs of a stored model, so that the model may then be replaced or removed."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from ..errors import UsageError
from ..geometry.comparing.contents import Contents
from ..geometry.comparing.samples import scales_of
from ..geometry.ragged import Array, Ragged
from ..geometry.table import InstanceTable
from ..measurements.assembly import Node
from ..measurements.pmi import ANNOTATED
from ..measurements.reading import read_contexts, read_instances
from ..measurements.upkeep import ensure_measured
from ..progress import Progress
from ..queries.running import whole_models
from ..scene.reading import Item, Structure, read_structure
from ..scene.styles import Styles
from ..store.connection import Store
from ..store.models import MODELS_BY_KEY, Model, list_models
from ..wording import counted_notes
from .results import Totals

_HEADER = f"{MODELS_BY_KEY} RETURN model.length_unit AS unit, model.box AS box, model.box_is_partial AS is_partial"
_LINES = """
UNWIND $ids AS id
MATCH (node:Instance {_model: $key, _id: id}) USING INDEX SEEK node:Instance(_model, _id)
RETURN collect([id, node._line]) AS lines
"""
_CALLOUTS = f"""{MODELS_BY_KEY}
MATCH (model)-[:HAS_PMI]->(pmi)
RETURN key, CASE WHEN pmi:geometric_tolerance THEN 'tolerance' WHEN pmi:datum THEN 'datum' ELSE 'dimension' END AS what,
  pmi._id AS id, pmi._type AS type, pmi._datums AS datums, pmi._callout AS text, pmi._metric_callout AS metric,
  [(pmi)-[:APPLIES_TO]->()<-[:USES_EDGE*0..1]-(face) WHERE face:face|tessellated_face | face._id] AS faces
ORDER BY key, id
"""
# A placement that scales by less than this, or by more than its inverse, cannot be undone in floating point.
_LEAST_SCALE = 1e-9


class Component(NamedTuple):
    """One occurrence of a part or of an assembly."""

    # The names from the top down to its own, and the ids of the occurrences between.
    path: tuple[str, ...]
    occurrences: tuple[int, ...]
    quantity: float

    @property
    def name(self) -> str:
        return self.path[-1]


class FaceName(NamedTuple):
    file: str
    instance: int
    line: int | None


@dataclass(frozen=True, slots=True, eq=False)
class Callout:
    """A dimension, a tolerance or a datum."""

    what: Literal["dimension", "tolerance", "datum"]
    instance: int
    type: str
    datums: str
    # As a drawing has it: in the file's units, and in millimetres and degrees.
    text: str
    metric: str
    # The file and the id of each. An edge stands here as the faces that meet in it.
    faces: frozenset[tuple[str, int]]


@dataclass(slots=True)
class Snapshot:
    # The top first, and then the files that it refers to, in the order of the table's models.
    files: list[Model]
    contents: Contents
    components: list[Component]
    # (pieces,): the body and the component of each, and (pieces, 4, 4) where it lies.
    bodies: Array
    owners: Array
    matrices: Array
    # By model and id.
    lines: list[dict[int, int]]
    # For each body, the (4,) colour of each of its faces.
    colours: Ragged
    solids: int
    totals: Totals
    unit: str | None
    # What the model leaves out of its files' shape, in words, and whether that is for a lack of one of them.
    gaps: list[str]
    lacks_a_file: bool
    callouts: list[Callout]

    @property
    def top(self) -> Model:
        return self.files[0]

    def face_name(self, face: int) -> FaceName:
        model, id_ = int(self.contents.units.models[face]), int(self.contents.table.ids[self.contents.rows[face]])
        return FaceName(self.files[model].name, id_, self.lines[model].get(id_))


def read_snapshot(store: Store, top: Model, name: str) -> Snapshot:
    """`name` is what the top file is to be called."""
    if not top.readable:
        raise UsageError(f"{name} could not be read, so it cannot be compared. `stepgraph check` says why.")
    with whole_models(store, [top.key]), np.errstate(all="ignore"):
        ensure_measured(store, [top.key], Progress())
        structure = read_structure(store, top, with_unreached=True)
        files = sorted(list_models(store, structure.files), key=lambda file: file.key != top.key)
        files[0] = replace(files[0], name=name)
        keys, walk = [file.key for file in files], _Walk(structure)
        table = InstanceTable([read_instances(store, key) for key in keys])
        numbers = {key: number for number, key in enumerate(keys)}
        models, ids = np.array([(numbers[key], id_) for key, id_ in walk.items], dtype=int).reshape(-1, 2).T
        contents = Contents(table, read_contexts(store, keys), table.rows_of(models, ids))
        face_ids, styles = table.ids[contents.rows], Styles(store, keys)
        lines = [
            dict(store.read(_LINES, key=key, ids=face_ids[contents.units.models == number].tolist())[0]["lines"])
            for number, key in enumerate(keys)
        ]
        headers = store.read(_HEADER, keys=keys[:1])
        callouts = _read_callouts(store, files)
    faces = contents.faces_of_body
    colours = [styles.of_body(item[:2], item.shapes, face_ids[faces[body]])[0] for body, item in walk.items.values()]
    bodies, owners = np.array([piece[:2] for piece in walk.pieces], dtype=int).reshape(-1, 2).T
    matrices = np.array(list(walk.pieces.values())).reshape(-1, 4, 4)
    is_empty, header = faces.counts[bodies] == 0, headers[0]
    box = None if header["is_partial"] else header["box"]
    return Snapshot(
        files,
        contents,
        walk.components,
        bodies[~is_empty],
        owners[~is_empty],
        matrices[~is_empty],
        lines,
        Ragged(faces.counts, np.concatenate([np.empty((0, 4)), *colours])),
        walk.solids,
        Totals(*walk.amounts(), box and [round(high - low, 6) for low, high in zip(box[:3], box[3:], strict=True)]),
        header["unit"],
        [*_gaps_in(files), *counted_notes(walk.notes)],
        not all(node.is_whole for node in structure.order),
        callouts,
    )


def _read_callouts(store: Store, files: list[Model]) -> list[Callout]:
    names = {file.key: file.name for file in files}
    ANNOTATED.ensure(store, list(names))
    return [
        Callout(
            *(row["what"], row["id"], row["type"], repr(row["datums"]), row["text"], row["metric"]),
            frozenset((names[row["key"]], id_) for id_ in row["faces"]),
        )
        for row in store.read(_CALLOUTS, keys=list(names))
    ]


def _gaps_in(files: list[Model]) -> Iterator[str]:
    for file in files:
        if not file.readable:
            yield f"{file.name}, which could not be read"
        elif file.edited:
            yield f"{file.name} as it is written, since a query has edited its model"
        elif not file.complete:
            yield f"the part of {file.name} that was lost in reading it, or that it refers to and lacks"


class _Walk:
    """Goes down the assembly, and lists each component and each body in its place."""

    def __init__(self, structure: Structure) -> None:
        self._structure = structure
        self.components: list[Component] = []
        # By key and id: the number of the body, and its item.
        self.items: dict[tuple[str, int], tuple[int, Item]] = {}
        # By body, component and place, since a part may list one body in two of its shapes.
        self.pieces: dict[tuple[int, int, bytes], Array] = {}
        self.notes, self.solids = Counter[str](), 0
        self._amounts = np.zeros(2)
        pending = [(top, np.eye(4), self._add(Component((top.name,), (), 1))) for top in reversed(structure.tops)]
        while pending:
            node, matrix, owner = pending.pop()
            self._visit(node, matrix, owner)
            path, occurrences, quantity = self.components[owner]
            for use in reversed(node.uses):
                own, holder = np.eye(4), owner
                if np.isfinite(use.rotation + use.location).all():
                    own[:3, :3], own[:3, 3] = use.rotation, use.location
                if not _LEAST_SCALE < np.cbrt(abs(np.linalg.det(matrix @ own))) < 1 / _LEAST_SCALE:
                    self.notes[f"{use.node.name or 'a shape'}, whose placement has no usable scale"] += 1
                    continue
                if use.instance is not None and use.node.is_definition:
                    times = quantity * (use.quantity if np.isfinite(use.quantity) else 1)
                    holder = self._add(Component((*path, use.node.name), (*occurrences, use.instance), times))
                pending.append((use.node, matrix @ own, holder))

    def _add(self, component: Component) -> int:
        self.components.append(component)
        return len(self.components) - 1

    def _visit(self, node: Node, matrix: Array, owner: int) -> None:
        if not node.is_whole:
            self.notes[f"{node.name}, whose file is not loaded"] += 1
        seen = set[int]()
        for item in self._structure.items.get((node.key, node.instance), ()):
            body = self.items.setdefault((item.key, item.instance), (len(self.items), item))[0]
            if (piece := (body, owner, matrix.tobytes())) in self.pieces:
                seen.add(item.instance)
            self.pieces[piece] = matrix
        if bodies := [body for body in node.solids + node.surfaces if body.instance not in seen]:
            amounts = np.array([(body.volume, body.area) for body in bodies], dtype=float)
            self._amounts += np.abs(amounts).sum(0) * scales_of(matrix) ** np.array([3, 2])
            self.solids += sum(body.instance not in seen for body in node.solids)

    def amounts(self) -> tuple[float | None, float | None]:
        """Gives the volume and the area."""
        volume, area = (float(f"{each:.10g}") if np.isfinite(each) else None for each in self._amounts)
        return volume, area
