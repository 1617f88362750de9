"""Writes a stored model's shape as triangles."""

from __future__ import annotations

from collections.abc import Sequence
from typing import BinaryIO

from ..errors import UsageError
from ..geometry.meshing.tolerance import Tolerance
from ..measurements.upkeep import ensure_measured
from ..progress import Progress
from ..scene.reading import read_roots, read_scene
from ..scene.scene import Scene
from ..store.connection import Store
from ..store.models import Model
from ..wording import some_of
from .glb import write_glb
from .stl import write_stl

_OPEN = """
UNWIND $bodies AS row
MATCH (model:Model {key: row[0]}) USING INDEX SEEK model:Model(key)
MATCH (body:Instance {_model: row[0], _id: row[1]}) USING INDEX SEEK body:Instance(_model, _id)
WITH model, body WHERE ($with_sheets OR body:solid_model|tessellated_solid) AND (body._free_count > 0 OR EXISTS {
  MATCH (body)-[:elements*0..1]->(sheet) WHERE sheet:bounded_surface
} OR EXISTS {
  MATCH (body)-[:outer|voids|sbsm_boundary|fbsm_faces|open_shell_element|closed_shell_element*0..3]->(shell)
  WHERE shell._id IN model.open_face_sets
})
RETURN model.key AS key, body._id AS id
"""


def write_meshes(
    store: Store,
    model: Model,
    roots: Sequence[int],
    suffix: str,
    stream: BinaryIO,
    chord: float | None,
    progress: Progress,
) -> int:
    """The whole assembly as placed, or else `roots` in their own frame. Returns the number of triangles."""
    ensure_measured(store, [model.key], progress)
    if roots:
        scene = read_roots(store, model, roots, Tolerance(chord), progress)
    else:
        scene = read_scene(store, model, Tolerance(chord), progress, with_unreached=False)
    for note in [*scene.notes, *_open_bodies(store, scene, with_sheets=suffix == ".stl")]:
        progress.note(f"{model.name}: {note}.")
    if invisible := scene.invisible():
        progress.note(f"{model.name}: what the file makes invisible is written like the rest: {invisible}.")
    meshes = [body.mesh for part in scene.parts for body in part.bodies]
    if not any(len(mesh.triangles) for mesh in meshes):
        has_lines = any((mesh.lines.counts > 1).any() for mesh in meshes)
        if not has_lines or suffix != ".glb":
            hint = ". A .glb file can hold its curves" * has_lines
            raise UsageError(f"{model.name} has no faces that could be written as triangles{hint}")
        progress.note(f"{model.name}: it has no triangles, so its curves are written as lines.")
    return (write_glb if suffix == ".glb" else write_stl)(scene, stream)


def _open_bodies(store: Store, scene: Scene, *, with_sheets: bool) -> list[str]:
    """Gives a note if a solid has free edges. STL is for volumes, so there a sheet is worth the note too."""
    bodies = sorted({(body.key, body.instance) for part in scene.parts for body in part.bodies})
    rows = store.read(_OPEN, bodies=list(map(list, bodies)), with_sheets=with_sheets)
    named = [f"#{row['id']}{scene.in_file(row['key'])}" for row in rows]
    return [f"the mesh is not closed, since there are free edges in {some_of(named)}"] if named else []
