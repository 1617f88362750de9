"""Informal proposition 5: whether a face has one connected outer boundary."""

from typing import Literal

import numpy as np

from ...instance import Instance
from ..evaluation.attributes import FAILURES, reason_of
from ..evaluation.builder import Builder
from .faces import winding_loops

# With "either", the face is right whether or not it marks a bound.
OuterBoundary = Literal["connected", "split", "either", "undecided"]


def outer_boundary(face: Instance, builder: Builder) -> tuple[OuterBoundary, str]:
    """The kind of outer boundary of a curved face with several loops, and the reason if that is undecided."""
    loops = [loop for bound in face.many("bounds") for loop in bound.many("bound")]
    vertex_loops = sum("vertex_loop" in loop.labels for loop in loops)
    surface = face.one("face_geometry")
    try:
        with np.errstate(all="ignore"):
            winding = winding_loops(face, builder)
    except FAILURES as failure:
        return "undecided", reason_of(failure)
    if winding > 1:
        return "split", ""
    # On a sphere or a torus, no loop has to enclose the others.
    # A vertex loop beside a winding loop, as at the apex of a cone, may or may not count as boundary.
    is_closed = surface and not surface.labels.isdisjoint(("spherical_surface", "toroidal_surface"))
    return "either" if is_closed or (winding and vertex_loops) else "connected", ""
