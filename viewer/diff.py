"""The page of `stepgraph diff --view`: both revisions in one frame, and what changed between them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from ..errors import UsageError
from ..geometry.comparing.placed import Side
from ..geometry.meshing.mesher import mesh
from ..geometry.ragged import Array
from ..revisions.diff import Diff
from ..revisions.sentences import face_line, lead, sections
from ..revisions.sides import Mark, Sides
from .packing import Json, Shapes, packed
from .template import PAGE, render
from .view import MOST_OCCURRENCES, require_drawable, tolerance_for

# The inspector lists no more of a change's faces.
_MOST_FACES = 50


def diff_page(diff: Diff, chord: float | None) -> str:
    result, sides = diff.result, diff.sides
    if not sides:
        raise UsageError(f"there is no view, since this could not be compared: {result.not_compared[0]}")
    if max(len(shape.bodies) for shape in sides.shapes) > MOST_OCCURRENCES:
        raise UsageError(f"{result.new} has more than the {MOST_OCCURRENCES:,} occurrences that a page holds")
    shapes, others = Shapes(), dict(sections(result, verbose=False))
    content = {
        "sides": [_side(sides, side, chord, shapes) for side in (0, 1)],
        "rows": list(_rows(diff, sides)),
    }
    title = f"{result.old} → {result.new}"
    data = {
        "title": title,
        "shape": result.shape,
        "lead": list(lead(result)),
        "notCompared": result.not_compared,
        "sections": {
            name: [each.text for each in others.get(name, ())] for name in ("Totals", "Other changes", "Findings")
        },
        "content": packed(content),
        "arrays": shapes.packed(),
    }
    return render(PAGE / "diff", title, data)


def _side(sides: Sides, side: int, chord: float | None, shapes: Shapes) -> Json:
    snapshot, shape = sides.snapshots[side], sides.shapes[side]
    contents = snapshot.contents
    bodies, numbers = np.unique(shape.bodies, return_inverse=True)
    tolerance = tolerance_for(len(contents.rows), chord)
    meshes = mesh(contents.table, contents.contexts, contents.roots[bodies], tolerance) if len(bodies) else []
    require_drawable(snapshot.top.name, sum(len(each.triangles) for each in meshes))
    matrices: Array = shape.matrices if side else sides.frame @ shape.matrices
    files = contents.table.models_of(contents.roots[bodies]).tolist()
    return {
        "name": snapshot.top.name,
        "files": [file.name for file in snapshot.files],
        "lines": [{str(id_): line for id_, line in each.items()} for each in snapshot.lines],
        "bodies": [{"shape": shapes.add(each), "file": file} for each, file in zip(meshes, files, strict=True)],
        "pieces": [
            [body, matrix[:3].ravel().tolist(), " / ".join(sides.component(side, piece).path)]
            for piece, (body, matrix) in enumerate(zip(numbers.tolist(), matrices, strict=True))
        ],
    }


def _rows(diff: Diff, sides: Sides) -> Iterator[Json]:
    result = diff.result
    faces: dict[int | None, list[str]] = defaultdict(list)
    for face in result.faces:
        faces[face.group].append(face_line(face, result))
    for number, (change, marks) in enumerate(zip(result.changes, diff.change_marks, strict=True)):
        kinds = {mark.kind for mark in marks} - {"trimmed"}
        row = {"change": kinds.pop() if len(kinds) == 1 else "modified", "text": change.text, "part": change.component}
        yield row | {"faces": faces[number][:_MOST_FACES], "marks": [_mark(each, sides.shapes) for each in marks]}
    for each, marks in zip(result.components, diff.component_marks, strict=False):
        row = {"change": each.change, "text": each.text, "part": " / ".join(each.new_path or each.old_path or ())}
        yield row | {"faces": [], "marks": [_mark(mark, sides.shapes) for mark in marks]}


def _mark(mark: Mark, shapes: list[Side]) -> Json:
    """Gives the ids of the faces, and those of their edges."""
    found: Json = {"side": mark.side, "pieces": mark.pieces, "kind": mark.kind}
    if mark.faces is not None:
        contents = shapes[mark.side].contents
        rows = contents.rows[mark.faces]
        ids = contents.table.ids[np.append(rows, shapes[mark.side].skin.edge_rows(rows))]
        found["ids"] = list(map(str, ids.tolist()))
    return found
