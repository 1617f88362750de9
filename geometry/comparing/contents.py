"""What the bodies of one side are made of, as far as that can be said without measuring them."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ..batches.tessellation import Tessellation
from ..measuring.topology import Context, units_by_row
from ..meshing.mesh import MeshParts
from ..meshing.mesher import contents
from ..meshing.tessellated import add_tessellated
from ..ragged import Array, Ragged, anywhere
from ..table import InstanceTable
from .digests import References, digests_of_rows, digests_of_sets, mixed

# The solids without faces of which a table holds all that matters.
_WHOLE_SOLIDS = ("csg_solid", "swept_area_solid", "swept_face_solid", "swept_disk_solid", "solid_replica")


class Contents:
    """`roots` has the row of each body. Here a face is whatever a body is made of, and may be a curve or a point.

    Faces are numbered from 0, each once, however many bodies hold it.
    """

    def __init__(self, table: InstanceTable, contexts: Sequence[Sequence[Context]], roots: Array) -> None:
        self.table, self.contexts, self.roots = table, contexts, roots
        units, unit_numbers = units_by_row(table, contexts)
        bodies, rows, _ = contents(table, roots)
        is_mesh = table.has(rows, "tessellated_item")
        distinct, faces = np.unique(rows[~is_mesh], return_inverse=True)
        # By face: the (t, 3, 3) triangles of a tessellated one, and the (k, 3) points of a tessellated line.
        self.triangles: dict[int, Array] = {}
        self.lines: dict[int, Array] = {}
        # By face: why it cannot be read.
        self.unread: dict[int, str] = {}
        self._rows: list[int] = distinct.tolist()
        listed = [np.stack([bodies[~is_mesh], faces])]
        source = Tessellation(table)
        for body, row in zip(bodies[is_mesh].tolist(), rows[is_mesh].tolist(), strict=True):
            first = len(self._rows)
            self._add_mesh(source, row, float(units.millimetres[unit_numbers[row]]))
            listed.append(np.stack([np.full(len(self._rows) - first, body), np.arange(first, len(self._rows))]))
        self.rows = np.array(self._rows, dtype=int)
        self.units = units.of(unit_numbers[self.rows])
        bodies, faces = np.unique(np.concatenate(listed, 1), axis=1)
        self.faces_of_body = Ragged.of(bodies, faces, len(roots))
        has_area = table.has(self.rows, "face", "bounded_surface", "solid_model")
        has_area[[*self.triangles, *self.unread]] = True
        # (bodies,): whether it holds only curves, points and endless surfaces, which are often aids to construction.
        self.is_wire = ~anywhere(has_area[faces], bodies, len(roots))

    def _add_mesh(self, source: Tessellation, row: int, millimetres: float) -> None:
        parts, first = MeshParts(), len(self._rows)
        add_tessellated(parts, self.table, source, row, millimetres)
        lines = [] if parts.patches else parts.lines
        ids = [*(id_ for id_, _ in (*parts.patches, *lines)), *parts.unmeshed]
        self._rows += self.table.rows_of(int(self.table.models_of(np.array(row))), np.array(ids, dtype=int)).tolist()
        self.triangles |= enumerate((patch.points[patch.triangles] for _, patch in parts.patches), first)
        self.lines |= enumerate((line for _, line in lines), first)
        self.unread |= enumerate(parts.unmeshed.values(), first + len(ids) - len(parts.unmeshed))

    @cached_property
    def references(self) -> References:
        return References(self.table)

    @cached_property
    def digests(self) -> Array:
        """(faces,): equal for faces that are written alike. It is 0 where the table may lack what sets two apart."""
        own = self.references.digests(self.rows)
        digests = mixed(own + digests_of_rows(np.column_stack([self.units.millimetres, self.units.radians])))
        digests[
            (own == 0) | (self.table.has(self.rows, "solid_model") & ~self.table.has(self.rows, *_WHOLE_SOLIDS))
        ] = 0
        for face, points in (self.triangles | self.lines).items():
            digests[face] = digests_of_rows(points.reshape(1, -1))[0]
        return digests

    def digest_of_all(self) -> int:
        """Hashes all the geometry of the table, whether a body holds it or not."""
        rows = self.table.select("geometric_representation_item")
        units = np.unique([[each.millimetres, each.radians] for some in self.contexts for each in some], axis=0)
        digests = np.append(
            self.references.digests(rows), digests_of_rows(units) if len(rows) else rows.astype(np.uint64)
        )
        return int(digests_of_sets(digests, np.zeros(len(digests), dtype=int), 1)[0])

    @cached_property
    def body_digests(self) -> Array:
        bodies, faces = self.faces_of_body.take(np.arange(len(self.roots)))
        digests = digests_of_sets(self.digests[faces], bodies, len(self.roots))
        digests[anywhere(self.digests[faces] == 0, bodies, len(self.roots))] = 0
        return digests
