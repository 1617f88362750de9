"""The page of `stepgraph view`: a whole assembly, its findings, and perhaps the result of a query."""

from __future__ import annotations

import math
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from itertools import chain, islice
from typing import NamedTuple

from ..errors import UsageError
from ..geometry.meshing.mesh import Mesh
from ..geometry.meshing.tolerance import Tolerance
from ..measurements.holes import RECOGNISED
from ..measurements.pmi import ANNOTATED
from ..progress import Progress
from ..queries.answers import Answer
from ..queries.marks import Address
from ..rules.catalogue import rule_document
from ..rules.results import CheckResult
from ..rules.settings import Settings
from ..scene.meshes import Meshes, meshes_as_made, without_triangles
from ..scene.reading import read_scene, read_structure, scene_of
from ..scene.scene import Scene
from ..store.connection import Store
from ..store.models import Model, list_models
from .facts import read_facts
from .marking import Marking, drawn_in
from .packing import Json, Shapes, packed
from .template import PAGE, render

# docs/view.md states these limits.
MOST_FINE_FACES = 10_000
MOST_TRIANGLES = 10_000_000
MOST_OCCURRENCES = 200_000
MOST_FACTS = 200_000
_COARSE_CHORDS = 16
# Such a name needs no escaping, in Cypher or in a shell.
_PLAIN_NAME = re.compile(r"[\w ./+-]+")


class View:
    """Holds an assembly as the page shows it. An answer is a document of its own, so a page can be given another."""

    def __init__(
        self,
        store: Store,
        top: Model,
        check: CheckResult,
        settings: Settings,
        progress: Progress,
        streamed: Streamed | None = None,
    ) -> None:
        self._store, self._encoding, self._progress, self._name = store, settings.encoding, progress, top.name
        faces = sum(model.faces for model in check.models)
        tolerance = tolerance_for(faces, settings.chord_tolerance)
        scene = streamed.scene if streamed else read_scene(store, top, tolerance, progress, with_unreached=True)
        self._scene = _vetted(scene, top, faces)
        RECOGNISED.ensure(store, list(scene.files), progress, "Recognising surfaces")
        ANNOTATED.ensure(store, list(scene.files), progress, "Reading tolerances")
        progress.start("Writing the page")
        marking, shapes = Marking(store, scene), Shapes(streamed and streamed.names)
        found = {finding.rule for model in check.models for finding in model.findings}
        content = _assembly(scene, marking, shapes) | {
            "findings": marking.findings(check),
            "rules": [rule_document(r) | {"measures": r.reads_geometry} for r in check.rules if r.id in found],
            "figures": marking.figures(),
            "notChecked": list(dict.fromkeys(note for model in check.models for note in model.not_checked)),
        }
        self._stored = {model.key: model for model in list_models(store)}
        self._described = set(islice(dict.fromkeys(chain(marking.asked, drawn_in(scene))), MOST_FACTS))
        names = Counter(model.name for model in self._stored.values())
        units = {model.key: model.length_unit for model in check.models}
        files = [
            {
                "name": name,
                "unit": units.get(key),
                "match": f'name: "{name}"' if names[name] == 1 and _PLAIN_NAME.fullmatch(name) else f'key: "{key}"',
                "facts": facts,
            }
            for (key, name), facts in zip(scene.files.items(), self._facts(self._described), strict=True)
        ]
        notes = self._told(scene.notes + marking.notes)
        self.document: Json = {"name": top.name, "notes": notes, "files": files, "content": packed(content)}
        self.document["arrays"] = shapes.packed()

    def answer(self, answer: Answer) -> Json:
        """Makes the document of a query's answer: its rows, and what they mark that the scene does not describe."""
        marking = Marking(self._store, self._scene)
        return marking.answer(answer) | {
            "figures": marking.figures(),
            "facts": self._facts(marking.asked.keys() - self._described),
            "notes": self._told(marking.notes),
        }

    @property
    def keys(self) -> list[str]:
        """Those of its files, in the order in which the page counts them."""
        return list(self._scene.files)

    def page(self, answer: Answer | None) -> str:
        return render(PAGE / "view", self._name, self.document | {"answer": answer and packed(self.answer(answer))})

    def _facts(self, addresses: Iterable[Address]) -> list[str | None]:
        """Packs what is known of these instances, for each file. A file that is gone fails the command afterwards."""
        ids: dict[str, list[int]] = defaultdict(list)
        for key, id_ in sorted(addresses):
            ids[key].append(id_)
        models = map(self._stored.get, self._scene.files)
        return [model and packed(read_facts(self._store, model, ids[model.key], self._encoding)) for model in models]

    def _told(self, notes: list[str]) -> list[str]:
        for note in notes:
            self._progress.note(f"{self._name}: {note}.")
        return notes


def tolerance_for(faces: int, chord: float | None) -> Tolerance:
    return Tolerance(chord, 2 * math.pi / _COARSE_CHORDS) if faces > MOST_FINE_FACES else Tolerance(chord)


def require_drawable(name: str, triangles: int) -> None:
    if triangles > MOST_TRIANGLES:
        raise UsageError(
            f"{name} makes {triangles:,} triangles, and a page holds {MOST_TRIANGLES:,}. "
            "Give a larger --chord-tolerance."
        )


class Streamed(NamedTuple):
    scene: Scene
    # What the page knows each mesh by.
    names: dict[Mesh, str]


def stream_scene(
    store: Store, top: Model, tolerance: Tolerance, progress: Progress, send: Callable[[Json], None]
) -> Streamed:
    """Sends the tree at once, and then each mesh when it is made. A `View` of the result sends none of them again."""
    structure = read_structure(store, top, with_unreached=True)
    empty = {(key, id_): without_triangles(id_, "") for key, ids in structure.wanted().items() for id_ in ids}
    outline = scene_of(store, top, structure, empty)
    _require_few_occurrences(outline, top)
    marking = Marking(store, outline)
    shapes = Shapes({mesh: marking.name(address) for address, mesh in empty.items()})
    unchecked: Json = {"findings": None, "rules": [], "figures": {}, "notChecked": []}
    content = packed(_assembly(outline, marking, shapes) | unchecked)
    send({"outline": {"name": top.name, "notes": [], "files": [], "content": content, "arrays": shapes.packed()}})
    meshes: Meshes = {}
    for some in meshes_as_made(store, structure.wanted(), tolerance, progress):
        meshes |= some
        require_drawable(top.name, sum(len(mesh.triangles) for mesh in meshes.values()))
        shapes = Shapes()
        headers = {marking.name(address): shapes.add(mesh) for address, mesh in some.items()}
        send({"meshes": {"headers": packed(headers), "arrays": shapes.packed()}})
    names = {mesh: marking.name(address) for address, mesh in meshes.items()}
    return Streamed(scene_of(store, top, structure, meshes), names)


def _require_few_occurrences(scene: Scene, top: Model) -> None:
    if next(islice(scene.placed(), MOST_OCCURRENCES, None), None):
        raise UsageError(f"{top.name} has more than the {MOST_OCCURRENCES:,} occurrences that a page holds")


def _vetted(scene: Scene, top: Model, faces: int) -> Scene:
    """Refuses what is too large, and notes how the rest is shown."""
    bodies = {body for part in scene.parts for body in part.bodies}
    require_drawable(top.name, sum(len(body.mesh.triangles) for body in bodies))
    _require_few_occurrences(scene, top)
    if invisible := scene.invisible():
        scene.notes.append(f"what the file makes invisible starts hidden: {invisible}")
    if not bodies:
        scene.notes.append("it holds no faces or curves to draw")
    elif faces > MOST_FINE_FACES:
        scene.notes.append(f"it has {faces:,} faces, so a small circle is drawn with only {_COARSE_CHORDS} chords")
    return scene


def _assembly(scene: Scene, marking: Marking, shapes: Shapes) -> Json:
    """Describes the parts and the bodies, which refer to each other by position."""
    parts = {part: number for number, part in enumerate(scene.parts)}
    bodies = {body: number for number, body in enumerate(dict.fromkeys(b for part in parts for b in part.bodies))}
    return {
        "tops": [parts[top] for top in scene.tops],
        "bodies": [
            {
                "instance": marking.name((body.key, body.instance)),
                "name": body.label,
                "invisible": body.is_invisible,
                "shape": shapes.add(body.mesh, body.colours),
            }
            for body in bodies
        ],
        "parts": [
            {
                "instance": marking.name((part.key, part.instance)),
                "name": part.label,
                "listsBodies": part.lists_bodies,
                "sources": list(map(marking.name, part.sources)),
                "bodies": [bodies[body] for body in part.bodies],
                "placements": [
                    [
                        parts[each.part],
                        each.matrix[:3].ravel().tolist(),
                        each.occurrence and marking.name((each.part.key, each.occurrence)),
                        each.label,
                    ]
                    for each in part.placements
                ],
            }
            for part in parts
        ],
    }
