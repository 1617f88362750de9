"""Reads a scene from the graph."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ..errors import UsageError
from ..geometry.meshing.tolerance import Tolerance
from ..measurements.assembly import MOST_PLACEMENTS, Node, Use, bottom_up, read_assemblies, tops_of
from ..progress import Progress
from ..store.connection import Store
from ..store.models import Model, read_files
from ..wording import counted_notes
from .meshes import Meshes, Wanted, read_meshes
from .painting import painted
from .scene import Body, Part, Placement, Scene
from .styles import Styles

_DRAWN = """solid_model|shell_based_surface_model|face_based_surface_model|edge_based_wireframe_model|
  shell_based_wireframe_model|geometric_set|connected_face_set|face|edge|bounded_curve|bounded_surface|
  tessellated_item"""
# A mesh that only pictures an exact solid would hide it.
_ITEMS = f"""
UNWIND $shapes AS row
MATCH (shape:Instance {{_model: row[0], _id: row[1]}}) USING INDEX SEEK shape:Instance(_model, _id)
MATCH (shape)-[:items]->(item) WHERE item:{_DRAWN} AND NOT (item)-[:PICTURES]->()
WITH DISTINCT row, item ORDER BY item._id
RETURN row[0] AS key, row[1] AS id, collect([item._id, item._entity, toStringOrNull(item.name)]) AS items
"""
_ROOTS = """
UNWIND $ids AS id
MATCH (item:Instance {_model: $key, _id: id}) USING INDEX SEEK item:Instance(_model, _id)
RETURN id, item._entity AS entity, toStringOrNull(item.name) AS name,
  [(item)<-[:items]-(shape) | shape._id] AS shapes
"""
_MOST_NAMED = 3


class Item(NamedTuple):
    key: str
    instance: int
    entity: str
    name: str | None
    shapes: Sequence[int]


class Structure(NamedTuple):
    """An assembly without its geometry."""

    # The name of each model, by key.
    files: dict[str, str]
    tops: list[Node]
    # All that they hold, from the bottom up.
    order: list[Node]
    # By the key and the id of a representation.
    items: dict[tuple[str, int], list[Item]]
    notes: Counter[str]

    def wanted(self) -> Wanted:
        """Tells what is to be meshed."""
        wanted: dict[str, dict[int, None]] = {}
        for item in (item for some in self.items.values() for item in some):
            wanted.setdefault(item.key, {})[item.instance] = None
        return wanted


def read_structure(store: Store, model: Model, *, with_unreached: bool) -> Structure:
    # A page counts the files, so they have one order, which starts with the top.
    named = sorted(read_files(store, model.key).items(), key=lambda item: (item[0] != model.key, item[1]))
    files, notes = dict(named), Counter[str]()
    tops, order = _tops(read_assemblies(store, list(files)), model, notes, with_unreached=with_unreached)
    items = {
        (row["key"], row["id"]): [
            Item(row["key"], id_, entity, name, [row["id"]]) for id_, entity, name in row["items"]
        ]
        for row in store.read(_ITEMS, shapes=[[node.key, node.instance] for node in order if not node.is_definition])
    }
    return Structure(files, tops, order, items, notes)


def read_scene(store: Store, model: Model, tolerance: Tolerance, progress: Progress, *, with_unreached: bool) -> Scene:
    """The whole assembly. `with_unreached` adds the solids that no product reaches, which importers drop."""
    structure = read_structure(store, model, with_unreached=with_unreached)
    return scene_of(store, model, structure, read_meshes(store, structure.wanted(), tolerance, progress))


def scene_of(store: Store, model: Model, structure: Structure, meshes: Meshes) -> Scene:
    (files, tops, order, items, _), notes = structure, structure.notes.copy()
    bodies = _bodies([item for some in items.values() for item in some], meshes)
    parts: dict[Node, Part] = {}
    for node in order:
        part = Part(node.key, node.instance, node.name, node.is_definition, sources=[(node.key, node.instance)])
        part.bodies = [body for item in items.get((node.key, node.instance), ()) if (body := bodies.get(item[:2]))]
        notes[f"{node.name} is left out, since its file is not loaded"] += not node.is_whole
        for use in node.uses:
            _add(part, parts[use.node], use, notes)
        part.bodies = list(dict.fromkeys(part.bodies))
        parts[node] = part
    shown = [parts[top] for top in tops]
    for part in shown:
        part.name = part.name or (model.name if len(shown) == 1 else f"#{part.instance}")
    return _scene(store, shown, files, notes)


def read_roots(store: Store, model: Model, ids: Sequence[int], tolerance: Tolerance, progress: Progress) -> Scene:
    """These solids, shells, faces or representations, each in its own frame."""
    rows = {row["id"]: row for row in store.read(_ROOTS, key=model.key, ids=list(ids))}
    if missing := [id_ for id_ in ids if id_ not in rows]:
        raise UsageError(f"{model.name} has no instance #{missing[0]}")
    items = [Item(model.key, id_, row["entity"], row["name"], row["shapes"]) for id_, row in rows.items()]
    bodies = _bodies(items, read_meshes(store, {model.key: list(rows)}, tolerance, progress))
    if empty := [item for item in items if item[:2] not in bodies]:
        raise UsageError(
            f"#{empty[0].instance} of {model.name} is a {empty[0].entity}, which holds no faces. "
            "Name a solid, a shell, a face or a representation."
        )
    parts = [Part(b.key, b.instance, b.label, False, [b]) for b in bodies.values()]
    return _scene(store, parts, {model.key: model.name}, Counter())


def _tops(
    nodes: list[Node], model: Model, notes: Counter[str], *, with_unreached: bool
) -> tuple[list[Node], list[Node]]:
    """The tops, and all that they hold from the bottom up."""
    own = [node for node in nodes if node.key == model.key]
    finite = set(bottom_up(nodes))
    for node in nodes:
        if node not in finite:
            notes["an assembly contains itself, so the assemblies in and above it are shown apart"] = 1
            node.uses = [use for use in node.uses if use.node in finite]
    tops = [top for top in tops_of(own) if top.uses or not top.is_definition]
    reached = _reach(tops)
    held = {(node.key, body.instance) for node in reached for body in node.solids + node.surfaces}
    lost = [node for node in own if any((node.key, body.instance) not in held for body in node.solids + node.surfaces)]
    if with_unreached:
        tops += lost
    notes[f"a shape that belongs to no product is {'shown in its own frame' if with_unreached else 'left out'}"] += len(
        lost
    )
    order, sizes = bottom_up(_reach(tops)), dict[Node, int]()
    for node in order:
        sizes[node] = 1 + sum(sizes[use.node] for use in node.uses)
    if sum(sizes[top] for top in tops) > MOST_PLACEMENTS:
        raise UsageError(
            f"{model.name} places more than {MOST_PLACEMENTS:,} shapes. Take its subassemblies one by one."
        )
    return tops, order


def _reach(tops: Iterable[Node]) -> list[Node]:
    found = list(tops)
    seen = set(found)
    for node in found:
        new = [each for each in dict.fromkeys(use.node for use in node.uses) if each not in seen]
        found += new
        seen.update(new)
    return found


def _add(whole: Part, part: Part, use: Use, notes: Counter[str]) -> None:
    """A product's own shapes, and what another file defines for it, become the product itself."""
    matrix = np.eye(4)
    if np.isfinite(use.rotation + use.location).all():
        matrix[:3, :3], matrix[:3, 3] = use.rotation, use.location
    else:
        notes[f"{part.name or 'a shape'} has no usable placement, and is put at the origin of what holds it"] += 1
    if use.instance is None and whole.is_product:
        whole.bodies += part.bodies
        whole.placements += part.placements
        whole.sources += part.sources
    else:
        whole.placements.append(Placement(part, matrix, use.instance or use.mapped_item, use.name))


def _bodies(items: Sequence[Item], meshes: Meshes) -> dict[tuple[str, int], Body]:
    """Leaves out the items that have nothing to draw. They have no colours yet."""
    return {
        (item.key, item.instance): Body(*item[:3], item.name or "", item.shapes, mesh, np.empty((0, 4)))
        for item in items
        if len((mesh := meshes[item.key, item.instance]).faces) or len(mesh.edges) or mesh.unmeshed
    }


def _scene(store: Store, tops: list[Part], files: dict[str, str], notes: Counter[str]) -> Scene:
    tops, parts = painted(tops, Styles(store, list(files)))
    worded = counted_notes(notes)
    unmeshed = {(b.key, id_): why for part in parts for b in part.bodies for id_, why in b.mesh.unmeshed.items()}
    if unmeshed:
        named = [
            f"#{id_}{f' of {files[key]}' * (len(files) > 1)} ({why})"
            for (key, id_), why in list(unmeshed.items())[:_MOST_NAMED]
        ]
        many = "1 face or solid has" if len(unmeshed) == 1 else f"{len(unmeshed):,} faces or solids have"
        worded.append(f"{many} no triangles: {', '.join(named)}{', and more' * (len(unmeshed) > _MOST_NAMED)}")
    return Scene(tops, parts, files, worded)
