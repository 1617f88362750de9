"""The pictures of a note: a part's edges seen from a corner, as SVG paths, with the faults marked and numbered."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...geometry.ragged import Array
from ...rules.results import Finding
from ...store.connection import Store
from ...viewer.packing import Json
from .drawing import draw_solid

_SIZE, _MARGIN = np.array([600, 340]), 26
# The longest are kept, since more would print as a blot.
_MOST_STROKES = 800
_MOST_NUMBERS = 12
# Towards the eye, before it is mirrored to the side of the fault. No two edges of a box then hide each other.
_EYE = np.array([0.66, 0.54, 0.52])

_CLASH = """
MATCH (subject:Instance {_model: $key, _id: $id}) USING INDEX SEEK subject:Instance(_model, _id)
MATCH (subject)-[clash:CLASHES]->()
WITH clash ORDER BY clash.depth DESC LIMIT 1
UNWIND [0, 1] AS i
MATCH (solid:Instance {_model: clash.keys[i], _id: clash.solids[i]}) USING INDEX SEEK solid:Instance(_model, _id)
RETURN clash.keys[i] AS key, solid._id AS solid, solid._millimetres AS millimetres, clash.point AS point,
  clash.placements[12 * i..12 * i + 12] AS placement
ORDER BY i
"""


def sketch_findings(details: Json, findings: Sequence[Finding]) -> Json | None:
    """Draws the part of the first finding that has one, from a model's details. The numbers count the findings."""
    parts, figures = details.get("parts", {}), details.get("figures", {})

    def strokes_of(id_: int | None, kinds: Sequence[str] = ("vertex", "edge", "face")) -> list[Array]:
        numbers: list[int] = figures[id_]["strokes"] if id_ in figures and figures[id_]["kind"] in kinds else []
        return [np.reshape(details["strokes"][number], (-1, 3)) for number in numbers]

    if not (part := next((parts[each.instance] for each in findings if each.instance in parts), None)):
        return None
    own = [(number, each) for number, each in enumerate(findings, 1) if parts.get(each.instance) == part]
    marked: list[Array] = []
    points: dict[int, Sequence[float]] = {}
    for number, finding in own[:_MOST_NUMBERS]:
        # To mark a whole shell would hide its free edges.
        marked += strokes_of(finding.instance) or [each for id_ in finding.related for each in strokes_of(id_)]
        if len(finding.point or ()) == 3:
            points[number] = finding.point or ()
    return _sketch(strokes_of(int(part), ("body", "face")), marked, points)


def sketch_clash(store: Store, key: str, finding: Finding) -> Json | None:
    """Draws the two solids of an occurrence's deepest clash, and marks the smaller."""
    if len(rows := store.read(_CLASH, key=key, id=finding.instance)) != 2:
        return None
    sides: list[list[Array]] = []
    for row in rows:
        rotation, location = np.reshape(row["placement"][:9], (3, 3)) * row["millimetres"], row["placement"][9:]
        strokes = draw_solid(store, row["key"], row["solid"], 4 * _MOST_STROKES)
        sides.append([np.reshape(stroke, (-1, 3)) @ rotation.T + location for stroke in strokes])
    return _sketch(sides[1], sides[0], {1: rows[0]["point"]})


def _sketch(wires: Sequence[Array], marked: Sequence[Array], points: dict[int, Sequence[float]]) -> Json | None:
    """Each stroke is (n, 3). The projection is parallel, with z upwards."""
    if not wires and not marked:
        return None
    spots = np.reshape(list(points.values()), (-1, 3))
    everything = np.concatenate([*wires, *marked, spots])
    centre = (everything.min(0) + everything.max(0)) / 2
    eye = _EYE * np.where(spots[0] < centre, -1, 1) if len(spots) else _EYE
    right = np.cross([0, 0, 1], eye)
    axes = np.stack([right, np.cross(right, eye), eye])
    axes /= np.linalg.norm(axes, axis=1)[:, None]
    seen = (everything - centre) @ axes[:2].T
    low, high = seen.min(0), seen.max(0)
    scale = ((_SIZE - 2 * _MARGIN) / np.maximum(high - low, 1e-12)).min()

    def on_paper(stroke: Array) -> list[list[int]]:
        return (((stroke - centre) @ axes[:2].T - (low + high) / 2) * scale + _SIZE / 2).round().astype(int).tolist()

    def longest(strokes: Sequence[Array]) -> list[Array]:
        return sorted(strokes, key=lambda stroke: -np.ptp(stroke, axis=0).sum())[:_MOST_STROKES]

    def path(strokes: Sequence[Array]) -> str:
        # The last point is given twice, so that a stroke of one point is a dot.
        corners = ([*points[:: 1 + len(points) // 24], points[-1]] for points in map(on_paper, strokes))
        return "".join("M" + " ".join(f"{x},{y}" for x, y in points) for points in corners)

    kept = longest(wires)
    return {
        "size": _SIZE.tolist(),
        "far": path([stroke for stroke in kept if (stroke.mean(0) - centre) @ eye < 0]),
        "near": path([stroke for stroke in kept if (stroke.mean(0) - centre) @ eye >= 0]),
        "marked": path(longest(marked)),
        "numbers": [[number, *at] for number, at in zip(points, on_paper(spots), strict=True)],
    }
