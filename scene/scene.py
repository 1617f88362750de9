"""A model's parts, through all its files. Each is here once, however often it is placed."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..geometry.meshing.mesh import Mesh
from ..geometry.ragged import Array
from .colours import Colour

# Of a face to which the file gives none.
PLAIN: Colour = (0.72, 0.74, 0.77, 1.0)


@dataclass(frozen=True, slots=True, eq=False)
class Body:
    """One item of a shape, such as a solid or a surface model. Its mesh is in millimetres, in the shape's frame."""

    # The key of its model, and its id there.
    key: str
    instance: int
    entity: str
    name: str
    mesh: Mesh
    # (f, 4): the colour of each of `mesh.faces`.
    colours: Array


class Placement(NamedTuple):
    part: Part
    # (4, 4), in millimetres: the point p of the part lies at `matrix @ (*p, 1)`. It may scale and mirror.
    matrix: Array
    # The id of the usage or mapped item, in the model of the part that holds this. None for a part's own shape.
    occurrence: int | None


@dataclass(slots=True, eq=False)
class Part:
    """A product definition, or a representation that is mapped into a shape or belongs to no product."""

    key: str
    instance: int
    name: str
    is_product: bool
    bodies: list[Body] = field(default_factory=list[Body])
    placements: list[Placement] = field(default_factory=list[Placement], repr=False)
    # The model's key and the id of each definition and representation that it stands for, its own included.
    sources: list[tuple[str, int]] = field(default_factory=list[tuple[str, int]])


@dataclass(frozen=True, slots=True)
class Scene:
    tops: list[Part]
    # Each after all that it holds.
    parts: list[Part]
    # The name of each model, by key.
    files: dict[str, str]
    # What is not shown, or not as the file means it, in words.
    notes: list[str]

    def placed(self) -> Iterator[tuple[Part, Array]]:
        """Every occurrence of every part, with its (4, 4) matrix in the frame of its top."""
        pending = [(top, np.eye(4)) for top in reversed(self.tops)]
        while pending:
            part, matrix = pending.pop()
            yield part, matrix
            pending += [(each.part, matrix @ each.matrix) for each in reversed(part.placements)]
