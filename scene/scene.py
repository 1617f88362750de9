"""A model's parts, through all its files. Each is here once for each way in which it looks."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..geometry.meshing.mesh import Mesh
from ..geometry.ragged import Array
from ..wording import given_name, some_of


@dataclass(frozen=True, slots=True, eq=False)
class Body:
    """One item of a shape, such as a solid or a surface model. Its mesh is in millimetres, in the shape's frame."""

    # The key of its model, and its id there.
    key: str
    instance: int
    entity: str
    name: str
    # The ids of the representations that hold it.
    shapes: Sequence[int]
    mesh: Mesh
    # (f, 4): the colour of each of `mesh.faces`.
    colours: Array
    is_invisible: bool = False

    @property
    def label(self) -> str:
        return given_name(self.name) or f"#{self.instance}"

    @property
    def has_free_lines(self) -> bool:
        """Tells whether it may have lines that are no edges of its faces."""
        return "geometric_set" in self.entity or not len(self.mesh.faces)


class Placement(NamedTuple):
    part: Part
    # (4, 4), in millimetres: the point p of the part lies at `matrix @ (*p, 1)`. It may scale and mirror.
    matrix: Array
    # The id of the usage or mapped item, in the model of the part that is placed. None for a part's own shape.
    occurrence: int | None
    name: str = ""

    @property
    def label(self) -> str:
        """Names the occurrence, and also its part unless the occurrence's name does."""
        own, part = given_name(self.name), self.part.label
        return own if part.casefold() in own.casefold() else f"{part} ({own})" if own else part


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

    @property
    def label(self) -> str:
        return self.name.strip() or f"#{self.instance}"

    @property
    def lists_bodies(self) -> bool:
        """Tells whether a tree gives each body a line of its own, which it needs to tell it from the rest."""
        return len(self.bodies) + len(self.placements) > 1


@dataclass(frozen=True, slots=True)
class Scene:
    tops: list[Part]
    # Each after all that it holds.
    parts: list[Part]
    # The name of each model, by key.
    files: dict[str, str]
    # What is not shown, or not as the file means it, in words.
    notes: list[str]

    def invisible(self) -> str:
        """Names the bodies that the file makes invisible, in whole or in part."""
        bodies = {(b.key, b.instance): b for part in self.parts for b in part.bodies if b.is_invisible}.values()
        return some_of([f"#{b.instance} {given_name(b.name)}".strip() + self.in_file(b.key) for b in bodies])

    def in_file(self, key: str) -> str:
        return f" of {self.files[key]}" * (len(self.files) > 1)

    def placed(self) -> Iterator[tuple[Part, Array]]:
        """Every occurrence of every part, with its (4, 4) matrix in the frame of its top."""
        pending = [(top, np.eye(4)) for top in reversed(self.tops)]
        while pending:
            part, matrix = pending.pop()
            yield part, matrix
            pending += [(each.part, matrix @ each.matrix) for each in reversed(part.placements)]
