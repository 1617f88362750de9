"""Writes a stored model's shape as triangles."""

from __future__ import annotations

from collections.abc import Sequence
from typing import BinaryIO

from ..errors import UsageError
from ..geometry.meshing.tolerance import Tolerance
from ..progress import Progress
from ..scene.reading import read_roots, read_scene
from ..store.connection import Store
from ..store.models import Model
from .glb import write_glb
from .stl import write_stl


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
    if roots:
        scene = read_roots(store, model, roots, Tolerance(chord), progress)
    else:
        scene = read_scene(store, model, Tolerance(chord), progress, with_unreached=False)
    for note in scene.notes:
        progress.note(f"{model.name}: {note}.")
    if not any(len(body.mesh.triangles) for part in scene.parts for body in part.bodies):
        raise UsageError(f"{model.name} has no faces that could be written as triangles")
    return (write_glb if suffix == ".glb" else write_stl)(scene, stream)
