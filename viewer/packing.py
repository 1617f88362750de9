"""Data in the form in which a page holds it. page/shared/packing.js reads it back."""

from __future__ import annotations

import base64
import json
import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..geometry.meshing.mesh import Mesh
from ..geometry.ragged import Array

# Ids are strings in it, since JavaScript would round large ones.
Json = dict[str, Any]
# In millimetres. Its square still fits the numbers of a graphics card.
_FARTHEST = 1e18


def compact(value: Json) -> str:
    return json.dumps(value, separators=(",", ":"))


def packed(value: Json) -> str:
    """The page unpacks it only when it is needed."""
    return _deflated(compact(value).encode())


def _deflated(data: bytes) -> str:
    return base64.b64encode(zlib.compress(data)).decode()


class Shapes:
    """The arrays of some meshes, one after another."""

    def __init__(self, sent: Mapping[Mesh, str] | None = None) -> None:
        """`sent` names the meshes that the page gets by another way."""
        self._data = bytearray()
        self._meshes: dict[Mesh, Json] = {mesh: {"sent": name} for mesh, name in (sent or {}).items()}

    def add(self, mesh: Mesh, colours: Array | None = None) -> Json:
        """Says where its arrays are. `colours` is (f, 4), from 0 to 1. A mesh is stored once, in whatever colours."""
        if mesh not in self._meshes:
            self._meshes[mesh] = self._add_mesh(mesh)
        return self._meshes[mesh] | {"colours": None if colours is None else self._place(np.rint(255 * colours), "u1")}

    def _add_mesh(self, mesh: Mesh) -> Json:
        points, lines = (np.nan_to_num(each).clip(-_FARTHEST, _FARTHEST) for each in (mesh.points, mesh.lines.values))
        both = np.concatenate([points, lines])
        # Single precision is enough only near the origin.
        origin = (both.min(0) + both.max(0)) / 2 if len(both) else np.zeros(3)
        return {
            "origin": origin.tolist(),
            "closed": _is_closed(mesh),
            "faces": list(map(str, mesh.faces.tolist())),
            "edges": list(map(str, mesh.edges.tolist())),
            "points": self._place(points - origin, "<f4"),
            "normals": self._place(np.pad(np.rint(127 * np.nan_to_num(mesh.normals)), ((0, 0), (0, 1))), "i1"),
            "triangles": self._place(mesh.triangles, "<u4"),
            "triangleCounts": self._place(mesh.triangle_counts, "<u4"),
            "linePoints": self._place(lines - origin, "<f4"),
            "lineCounts": self._place(mesh.lines.counts, "<u4"),
        }

    def packed(self) -> str:
        """The first bytes of all words, then the second, and so on, since like bytes compress better together."""
        return _deflated(np.frombuffer(self._data, np.uint8).reshape(-1, 4).T.tobytes())

    def _place(self, array: Array, type_: str) -> tuple[int, int]:
        start = len(self._data)
        self._data += array.astype(type_).tobytes()
        return start, array.size


def _is_closed(mesh: Mesh) -> bool:
    """Whether it has an inside: each side of a triangle occurs an even number of times, so their hashes cancel."""
    bits = (mesh.points + 0.0).view(np.uint64)
    hashes = np.zeros(len(bits), np.uint64)
    for column in bits.T:
        hashes = (hashes ^ column ^ (column >> np.uint64(32))) * np.uint64(0x9E3779B97F4A7C15)
        hashes ^= hashes >> np.uint64(29)
    starts = hashes[mesh.triangles] | np.uint64(1)
    ends = starts[:, [1, 2, 0]]
    return bool(len(starts)) and not np.bitwise_xor.reduce((starts * ends)[starts != ends])
