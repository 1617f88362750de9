// id: mesh.inconsistent-orientation
// severity: error
// source: ISO 10303-42, tessellated_solid and tessellated_shell
// title: Neighbouring triangles face the same way, and those of a solid face outwards
// meaning: Two triangles run along their common side in the same direction, so one is turned over against the other.
//   Or a solid's triangles close, and enclose a negative volume. The order of the corners counts, not the normals that
//   the file lists. It is a warning in a mesh that only pictures an exact solid.
// remedy: Reverse the turned triangles, or unify the normals before export.
// needs: tessellated_solid tessellated_shell
// manifold: meshes

// include: tessellated-shells
WITH subject, subject._repeated_count AS sides,
  // include: mesh-severity
  AS severity
RETURN subject, CASE
  WHEN sides > 0 THEN {
    message: replace(subject._entity, '_', ' ') + ' {subject} uses ' + sides +
      CASE sides WHEN 1 THEN ' edge' ELSE ' edges' END + ' twice in one direction, in {related}',
    related: subject._repeated_faces, point: subject._repeated_point, severity: severity
  }
  // Rounding gives a flat mesh a volume of either sign.
  WHEN subject:tessellated_solid AND subject._volume < -1e-12 * subject._area * subject._size THEN {
    message: 'tessellated solid {subject} is inside out: its volume is {value}',
    value: subject._volume, limit: 0, unit: 'mm³', point: [x IN subject._centroid | x / subject._millimetres],
    severity: severity
  }
END AS finding
