"""Writes a scene as binary glTF 2.0: a node for each occurrence, and a mesh for each body.

The axes stay those of the file, since STEP does not say which way is up.
"""

from __future__ import annotations

import json
import struct
from importlib.metadata import version
from typing import Any, BinaryIO

import numpy as np

from ..errors import UsageError
from ..geometry.evaluation.placements import lengths
from ..geometry.meshing.mesh import Mesh
from ..geometry.ragged import Array
from ..scene.scene import Body, Part, Scene

_METRES = 1e-3
_FLOAT, _UNSIGNED_INT = 5126, 5125
_ARRAY_BUFFER, _ELEMENT_ARRAY_BUFFER = 34962, 34963
_LINES, _TRIANGLES = 1, 4
_LINE_COLOUR = (0.1, 0.1, 0.1, 1.0)
_MOST_BYTES = 2**32 - 1

Json = dict[str, Any]


def write_glb(scene: Scene, stream: BinaryIO) -> int:
    """Returns the number of triangles, with those of a part counted once."""
    document = _Document()
    text, data = document.chunks(scene)
    size = 28 + len(text) + len(data)
    if size > _MOST_BYTES:
        raise UsageError("a .glb file cannot be larger than 4 GB. Raise the chord tolerance.")
    stream.write(struct.pack("<4sIII4s", b"glTF", 2, size, len(text), b"JSON") + text)
    stream.write(struct.pack("<I4s", len(data), b"BIN\0"))
    stream.write(data)
    return sum(len(mesh.triangles) for mesh in {body.mesh for body in document.meshes})


class _Document:
    def __init__(self) -> None:
        self._lists: dict[str, list[Json]] = {
            name: [] for name in ("nodes", "meshes", "materials", "accessors", "bufferViews")
        }
        self._data = bytearray()
        self._materials: dict[tuple[float, ...], int] = {}
        self._triangles: dict[tuple[Mesh, bytes], Json] = {}
        self.meshes: dict[Body, Json] = {}

    def chunks(self, scene: Scene) -> tuple[bytes, bytearray]:
        """The JSON and the binary data, each a multiple of four bytes long."""
        roots: list[int] = []
        pending: list[tuple[Part, Json, list[int]]] = [(top, {"name": top.label}, roots) for top in scene.tops[::-1]]
        while pending:
            part, node, siblings = pending.pop()
            siblings.append(self._add("nodes", node))
            if part.lists_bodies:
                node["children"] = [self._add("nodes", {"name": b.label} | self._mesh(b, b.label)) for b in part.bodies]
            elif part.bodies:
                node |= self._mesh(part.bodies[0], part.label)
            for each in reversed(part.placements):
                pending.append(
                    (each.part, {"name": each.label} | _transform(each.matrix), node.setdefault("children", []))
                )
        document: Json = {
            "asset": {"version": "2.0", "generator": f"stepgraph {version('stepgraph')}"},
            "scene": 0,
            "scenes": [{"nodes": roots}],
            "buffers": [{"byteLength": len(self._data)}],
            **self._lists,
        }
        text = json.dumps(document, separators=(",", ":")).encode()
        return text + b" " * (-len(text) % 4), self._data

    def _add(self, kind: str, member: Json) -> int:
        self._lists[kind].append(member)
        return len(self._lists[kind]) - 1

    def _mesh(self, body: Body, name: str) -> Json:
        """Gives what a node needs to show the body."""
        if body not in self.meshes:
            primitives = self._surfaces(body) + self._lines(body)
            self.meshes[body] = (
                {"mesh": self._add("meshes", {"name": name, "primitives": primitives})} if primitives else {}
            )
        return self.meshes[body]

    def _surfaces(self, body: Body) -> list[Json]:
        """Makes a primitive for each colour. Occurrences that differ only in colour share their triangles."""
        primitives = list[Json]()
        colours, numbers = np.unique(body.colours, axis=0, return_inverse=True)
        for number, colour in enumerate(colours.tolist()):
            faces = numbers.ravel() == number
            if (key := (body.mesh, faces.tobytes())) not in self._triangles:
                own = body.mesh.part(faces, np.zeros(len(body.mesh.edges), dtype=bool))
                attributes = {"POSITION": self._accessor(own.points * _METRES), "NORMAL": self._accessor(own.normals)}
                indices = self._accessor(own.triangles.ravel())
                self._triangles[key] = {"mode": _TRIANGLES, "attributes": attributes, "indices": indices}
            primitives.append(self._triangles[key] | {"material": self._material(tuple(colour))})
        return primitives

    def _lines(self, body: Body) -> list[Json]:
        """Makes a primitive of the curves that bound no face."""
        mesh = body.mesh
        is_free = ~np.isin(mesh.edges, mesh.faces) & body.has_free_lines
        lines = mesh.part(np.zeros(len(mesh.faces), dtype=bool), is_free).lines
        starts = np.delete(np.arange(len(lines.values)), lines.starts + lines.counts - 1)
        if not len(starts):
            return []
        points = self._accessor(lines.values[(starts[:, None] + [0, 1]).ravel()] * _METRES)
        return [{"mode": _LINES, "attributes": {"POSITION": points}, "material": self._material(_LINE_COLOUR)}]

    def _accessor(self, values: Array) -> int:
        """Of (n, 3) vectors or (n,) indices."""
        are_indices = values.ndim == 1
        values = values.astype("<u4" if are_indices else "<f4")
        if not np.isfinite(values).all():
            raise UsageError("the model has coordinates that are too large for glTF")
        view = {"buffer": 0, "byteOffset": len(self._data), "byteLength": values.nbytes}
        view["target"] = _ELEMENT_ARRAY_BUFFER if are_indices else _ARRAY_BUFFER
        self._data += values.tobytes()
        accessor: Json = {"bufferView": self._add("bufferViews", view), "count": len(values)}
        if are_indices:
            return self._add("accessors", accessor | {"componentType": _UNSIGNED_INT, "type": "SCALAR"})
        bounds = {"min": values.min(0).tolist(), "max": values.max(0).tolist()}
        return self._add("accessors", accessor | {"componentType": _FLOAT, "type": "VEC3"} | bounds)

    def _material(self, colour: tuple[float, ...]) -> int:
        if colour not in self._materials:
            factor = [*map(_linear, colour[:3]), colour[3]]
            self._materials[colour] = self._add(
                "materials",
                {
                    "pbrMetallicRoughness": {"baseColorFactor": factor, "metallicFactor": 0, "roughnessFactor": 0.6},
                    "alphaMode": "OPAQUE" if colour[3] == 1 else "BLEND",
                    # An open shell has no inside, and a turned face must not vanish.
                    "doubleSided": True,
                },
            )
        return self._materials[colour]


def _transform(matrix: Array) -> Json:
    """glTF allows no shear, so the axes are made square, which they are up to the file's rounding."""
    left, _, right = np.linalg.svd(matrix[:3, :3])
    result = np.eye(4)
    result[:3, :3], result[:3, 3] = left @ right * lengths(matrix[:3, :3].T), matrix[:3, 3] * _METRES
    return {} if np.array_equal(result.astype("f4"), np.eye(4)) else {"matrix": result.T.ravel().tolist()}


def _linear(channel: float) -> float:
    """From sRGB, by IEC 61966-2-1."""
    return channel / 12.92 if channel <= 0.04045 else ((channel + 0.055) / 1.055) ** 2.4
