"""Writes a scene as binary STL, in millimetres. The format has no parts, so each occurrence is written out."""

from __future__ import annotations

from typing import BinaryIO

import numpy as np

from ..errors import UsageError
from ..geometry.meshing.mesh import area_vectors, unit
from ..scene.scene import Scene

# A header that starts with "solid" would be taken for the text form.
_HEADER = b"Binary STL in millimetres, written by stepgraph".ljust(80)
_TRIANGLE = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("attributes", "<u2")])
_MOST_TRIANGLES = 2**32 - 1


def write_stl(scene: Scene, stream: BinaryIO) -> int:
    """Returns the number of triangles."""
    count = sum(len(body.mesh.triangles) for part, _ in scene.placed() for body in part.bodies)
    if count > _MOST_TRIANGLES:
        raise UsageError(f"STL cannot hold {count:,} triangles. Write .glb, or raise the chord tolerance.")
    stream.write(_HEADER + count.to_bytes(4, "little"))
    for part, matrix in scene.placed():
        for body in part.bodies:
            # Not as a product of matrices, which may round two equal points differently and so open the mesh.
            points = matrix[:3, 3] + sum(body.mesh.points[:, [axis]] * matrix[:3, axis] for axis in range(3))
            corners = points[body.mesh.triangles[:, :: -1 if np.linalg.det(matrix) < 0 else 1]]
            records = np.zeros(len(corners), _TRIANGLE)
            records["normal"], records["corners"] = unit(area_vectors(corners)), corners
            stream.write(records.tobytes())
    return count
