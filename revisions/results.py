"""What `diff` returns. The fields are the keys of its JSON, and lengths are in millimetres."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal

from ..notebook import Record, Tabular, record_of
from ..rules.catalogue import Severity

# The last two are for a file that only one of two folders has.
DiffShape = Literal["same", "moved", "changed", "unknown", "added", "removed"]


@dataclass(frozen=True, slots=True)
class Motion:
    """A point `p` goes to `rotation @ p + translation`."""

    rotation: list[list[float]]
    translation: list[float]
    degrees: float
    # None if it does not turn.
    axis: list[float] | None
    text: str


@dataclass(frozen=True, slots=True)
class Deviation:
    """How far the two shapes are apart at most, once the motion of the whole is taken out."""

    distance: float
    # In the new file's frame, on a face of the side that reaches away from the other. None if they are written alike.
    point: list[float] | None = None
    side: Literal["old", "new"] | None = None
    file: str | None = None
    face: int | None = None
    line: int | None = None


@dataclass(frozen=True, slots=True)
class ComponentChange:
    change: Literal["added", "removed", "moved", "changed", "renamed", "quantity"]
    # The names of the part.
    old: str | None
    new: str | None
    text: str
    # The names from the top of the assembly down to it, and the ids of the occurrences between.
    old_path: list[str] | None = None
    new_path: list[str] | None = None
    old_occurrences: list[int] | None = None
    new_occurrences: list[int] | None = None
    # On top of the motion of the whole.
    motion: Motion | None = None
    old_quantity: float | None = None
    new_quantity: float | None = None


@dataclass(frozen=True, slots=True)
class ShapeChange:
    """Some faces that have changed together, such as those of a hole."""

    text: str
    component: str
    point: list[float]


@dataclass(frozen=True, slots=True)
class FaceChange:
    change: Literal["added", "removed", "modified"]
    # The ids of the instances.
    old: int | None
    new: int | None
    old_line: int | None
    new_line: int | None
    old_file: str | None
    new_file: str | None
    # Its position in `changes`. None for a face that came or went with its whole component.
    group: int | None
    # Whether it lies on the same surface as before, and only has other bounds.
    trimmed: bool = False


@dataclass(frozen=True, slots=True)
class Totals:
    """None stands for what is not known. The size is that of the box in the file's own frame."""

    volume: float | None
    area: float | None
    size: list[float] | None


@dataclass(frozen=True, slots=True)
class OtherChange:
    what: Literal[
        "name", "colours", "unit", "schema", "exporter", "parts", "solids", "curves", "dimension", "tolerance", "datum"
    ]
    old: str | None
    new: str | None
    text: str


@dataclass(frozen=True, slots=True)
class FindingChange:
    # `not checked` is for one that has gone, but could not be judged again.
    change: Literal["new", "fixed", "not checked", "dropped"]
    file: str
    rule: str
    severity: Severity
    line: int | None
    message: str


@dataclass(slots=True, repr=False)
class DiffResult(Tabular):
    # The names of the two files or folders.
    old: str | None
    new: str | None
    shape: DiffShape
    summary: str = ""
    tolerance: float | None = None
    # That of the whole model, from the old frame to the new.
    motion: Motion | None = None
    mirrored: bool = False
    # None if one side has no shape.
    deviation: Deviation | None = None
    components: list[ComponentChange] = field(default_factory=list[ComponentChange])
    changes: list[ShapeChange] = field(default_factory=list[ShapeChange])
    faces: list[FaceChange] = field(default_factory=list[FaceChange])
    old_totals: Totals | None = None
    new_totals: Totals | None = None
    other: list[OtherChange] = field(default_factory=list[OtherChange])
    findings: list[FindingChange] = field(default_factory=list[FindingChange])
    not_compared: list[str] = field(default_factory=list[str])
    # For two folders, the result of each file. Each has its `path` in them, and `error` if it could not be read.
    files: list[DiffResult] = field(default_factory=list["DiffResult"])
    path: str | None = None
    error: str | None = None

    @property
    def is_assembly(self) -> bool:
        """Whether some component that has changed lies below the top, so that a change has to name its part."""
        return any(len(each.new_path or each.old_path or ()) > 1 for each in self.components)

    @property
    def failed(self) -> bool:
        """Whether the command line would exit with a status other than 0."""
        return self.shape != "same"

    def _summary(self) -> str:
        return f"{self.old} -> {self.new}, {self.summary or self.shape}"

    def _tables(self) -> Mapping[str, Iterable[Record]]:
        kinds = {"component": self.components, "shape": self.changes, "other": self.other}
        changes = ({"of": kind, "text": each.text} for kind, some in kinds.items() for each in some)
        files = {"files": [record_of(each, "path", "shape", "summary") for each in self.files]} if self.files else {}
        return files | {
            "changes": changes,
            "faces": map(record_of, self.faces),
            "findings": map(record_of, self.findings),
        }
