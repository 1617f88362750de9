"""The page of `stepgraph view`: a whole assembly, its findings, and perhaps the result of a query."""

from __future__ import annotations

import math
import re
from collections import Counter, defaultdict
from itertools import chain, islice

from ...errors import UsageError
from ...geometry.meshing.tolerance import Tolerance
from ...progress import Progress
from ...queries.answers import Answer
from ...rules.results import CheckResult
from ...rules.settings import Settings
from ...scene.reading import read_scene
from ...scene.scene import Scene
from ...store.connection import Store
from ...store.models import Model, list_models
from ..machine.json_text import rule_document
from .facts import read_facts
from .marking import Marking, drawn_in
from .packing import Json, Shapes, packed
from .template import render

# docs/view.md states these limits.
MOST_FINE_FACES = 10_000
MOST_TRIANGLES = 10_000_000
MOST_OCCURRENCES = 200_000
MOST_FACTS = 200_000
_COARSE_CHORDS = 16
# Such a name needs no escaping, in Cypher or in a shell.
_PLAIN_NAME = re.compile(r"[\w ./+-]+")


def to_view(
    store: Store, top: Model, check: CheckResult, answer: Answer | None, settings: Settings, progress: Progress
) -> str:
    scene = _scene(store, top, sum(model.faces for model in check.models), settings.chord_tolerance, progress)
    progress.start("Writing the page")
    marking, shapes = Marking(store, scene), Shapes()
    found = {finding.rule for model in check.models for finding in model.findings}
    content = _assembly(scene, marking, shapes) | {
        "answer": answer and marking.answer(answer),
        "findings": marking.findings(check),
        "rules": [rule_document(r) | {"measures": r.reads_geometry} for r in check.rules if r.id in found],
        "figures": marking.figures(),
    }
    described: dict[str, list[int]] = defaultdict(list)
    for key, id_ in islice(dict.fromkeys(chain(marking.asked, drawn_in(scene))), MOST_FACTS):
        described[key].append(id_)
    stored = {model.key: model for model in list_models(store)}
    names, units = Counter(model.name for model in stored.values()), {m.key: m.length_unit for m in check.models}
    files = [
        {
            "name": name,
            "unit": units.get(key),
            "match": f'name: "{name}"' if names[name] == 1 and _PLAIN_NAME.fullmatch(name) else f'key: "{key}"',
            "facts": packed(read_facts(store, stored[key], described[key], settings.encoding)),
        }
        for key, name in scene.files.items()
        # One that is gone fails the whole command afterwards.
        if key in stored
    ]
    notes = scene.notes + marking.notes
    for note in notes:
        progress.note(f"{top.name}: {note}.")
    data = {"name": top.name, "notes": notes, "files": files, "content": packed(content), "arrays": shapes.packed()}
    return render("view", top.name, data)


def _scene(store: Store, top: Model, faces: int, chord: float | None, progress: Progress) -> Scene:
    is_large = faces > MOST_FINE_FACES
    tolerance = Tolerance(chord, 2 * math.pi / _COARSE_CHORDS) if is_large else Tolerance(chord)
    scene = read_scene(store, top, tolerance, progress, with_unreached=True)
    bodies = {body for part in scene.parts for body in part.bodies}
    if (triangles := sum(len(body.mesh.triangles) for body in bodies)) > MOST_TRIANGLES:
        raise UsageError(
            f"{top.name} makes {triangles:,} triangles, and a page holds {MOST_TRIANGLES:,}. "
            "Give a larger --chord-tolerance."
        )
    if next(islice(scene.placed(), MOST_OCCURRENCES, None), None):
        raise UsageError(f"{top.name} has more than the {MOST_OCCURRENCES:,} occurrences that a page holds")
    if not bodies:
        scene.notes.append("it holds no faces or curves to draw")
    elif is_large:
        scene.notes.append(f"it has {faces:,} faces, so a small circle is drawn with only {_COARSE_CHORDS} chords")
    return scene


def _assembly(scene: Scene, marking: Marking, shapes: Shapes) -> Json:
    """Parts and bodies refer to each other by position."""
    parts = {part: number for number, part in enumerate(scene.parts)}
    bodies = {body: number for number, body in enumerate(dict.fromkeys(b for part in parts for b in part.bodies))}
    return {
        "tops": [parts[top] for top in scene.tops],
        "bodies": [
            {
                "instance": marking.name((body.key, body.instance)),
                "name": body.name,
                "shape": shapes.add(body.mesh, body.colours),
            }
            for body in bodies
        ],
        "parts": [
            {
                "instance": marking.name((part.key, part.instance)),
                "name": part.name,
                "sources": list(map(marking.name, part.sources)),
                "bodies": [bodies[body] for body in part.bodies],
                "placements": [
                    [parts[held], matrix[:3].ravel().tolist(), occurrence and marking.name((held.key, occurrence))]
                    for held, matrix, occurrence in part.placements
                ],
            }
            for part in parts
        ],
    }
