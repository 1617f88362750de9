"""Tells on which plane, cylinder, cone, sphere or torus each face lies, however the file writes its surface."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..batches.reading import frames
from ..comparing.exact_faces import ExactFaces
from ..comparing.samples import Samples, dots
from ..measuring.bodies import faces_of_bodies, spread
from ..measuring.brep import Brep
from ..primitives import CONE, CYLINDER, KINDS, OTHER, PLANE, SPHERE, TORUS, Primitives, recognise, unknown
from ..properties import Properties, optional
from ..ragged import Array, Ragged, finite, position, put, sums

# In millimetres: the limits within which the file's uncertainty is the tolerance. Exporters approximate a cylinder to
# about a thousandth whatever they declare, and beyond a hundredth a surface is another one.
_TOLERANCES = (0.002, 0.01)
_MOST_SAMPLES = 2000
_ENTITIES = {
    PLANE: "plane",
    CYLINDER: "cylindrical_surface",
    CONE: "conical_surface",
    SPHERE: "spherical_surface",
    TORUS: "toroidal_surface",
}


class RecognisedFaces:
    """The faces of a B-rep that are not known to be unusable. `faces` has their positions in it."""

    def __init__(self, brep: Brep) -> None:
        self.brep, self.faces = brep, np.flatnonzero(~brep.failures.failed)
        self.exact = ExactFaces(brep, self.faces, _TOLERANCES[0])
        self.is_usable = ~self.exact.failures.failed
        self.tolerances = brep.topology.face_units.tolerances[self.faces].clip(*_TOLERANCES)
        every = self.exact.samples()
        self.samples: Samples = every.of(np.isfinite(every.points.sum(1)))
        self.samples_of_face = Ragged.grouping(self.samples.faces, len(self.faces))
        self.primitives = self._written()
        for face in np.flatnonzero(self.is_usable & (self.primitives.kinds == OTHER)).tolist():
            own = self.samples_of_face[face]
            own = own[spread(0 * own, _MOST_SAMPLES)]
            found = recognise(self.samples.points[own], self.samples.normals[own], float(self.tolerances[face]))
            put(self.primitives, np.array([face]), found)
        normals = self.primitives.of(self.samples.faces).distances(self.samples.points)[1]
        # 1 where the face's normal points away from the axis or the centre, as on a pin, and -1 as in a hole.
        self.sides = np.sign(sums(finite(dots(normals, self.samples.normals)), self.samples.faces, len(self.faces)))
        is_plane = self.primitives.kinds == PLANE
        self.primitives.axes[is_plane & (self.sides < 0)] *= -1
        self.sides[is_plane] = 1

    def _written(self) -> Primitives:
        """Reads the surfaces that the file names, with the origin of an endless one moved next to its face."""
        table, units = self.brep.table, self.brep.topology.face_units.of(self.faces)
        rows, found = self.brep.surfaces.rows[self.faces], unknown(len(self.faces))
        for kind, entity in _ENTITIES.items():
            found.kinds[table.has(rows, entity) & self.is_usable] = kind
        own = np.flatnonzero(found.kinds)
        rows, kinds, scales = rows[own], found.kinds[own], units.millimetres[own]
        origins, axes, _ = frames(table, table.one(rows, "position"))
        origins, axes = origins * scales[:, None], axes[:, 2]
        radii = finite(np.fmin(table.number(rows, "radius"), table.number(rows, "minor_radius"))) * scales
        majors = finite(table.number(rows, "major_radius")) * scales
        angles = finite(table.number(rows, "semi_angle")) * units.radians[own]
        arms = self.exact.spread.centroids[own] - origins
        heights = dots(arms, axes) * (kinds < SPHERE)
        radii += heights * np.tan(angles)
        origins += np.where(kinds[:, None] == PLANE, arms - heights[:, None] * axes, heights[:, None] * axes)
        # The face may lie beyond the apex.
        axes[radii < 0] *= -1
        put(found, own, Primitives(kinds, origins, axes, np.abs(radii), majors, angles))
        return found

    @cached_property
    def faces_of_body(self) -> Ragged:
        """Lists the usable faces of each solid, and then of each face set that is in no solid."""
        lists = faces_of_bodies(self.brep)[0]
        bodies, faces = lists.take(np.arange(len(lists.counts)))
        faces = position(self.faces, faces)
        return Ragged.of(bodies[self.is_usable[faces]], faces[self.is_usable[faces]], len(lists.counts))

    def ids(self, faces: Array) -> Array:
        return self.brep.table.ids[self.brep.topology.faces[self.faces[faces]]]

    def properties(self) -> Properties:
        kinds, origins, axes, radii, majors, angles = self.primitives
        columns = {
            "_surface": optional(np.array(KINDS, dtype=object)[kinds], self.is_usable),
            "_surface_origin": optional(origins.round(9) + 0.0, kinds != OTHER),
            "_surface_axis": optional(axes.round(9) + 0.0, (kinds != OTHER) & (kinds != SPHERE)),
            "_surface_radius": optional(radii.round(6), kinds > PLANE),
            "_surface_major_radius": optional(majors.round(6), kinds == TORUS),
            "_surface_angle": optional(np.degrees(2 * angles).round(6), kinds == CONE),
            "_surface_concave": optional((self.sides < 0).astype(object), kinds > PLANE),
        }
        return Properties(self.brep.table, self.brep.topology.faces[self.faces], columns, {})
