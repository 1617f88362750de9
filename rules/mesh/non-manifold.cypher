// id: mesh.non-manifold
// severity: error
// source: ISO 10303-42, tessellated_solid and tessellated_shell
// title: Triangles meet in pairs, along their sides
// meaning: A side belongs to more than two triangles, or triangles meet only at a point. It is a warning in a mesh that
//   only pictures an exact solid. This rule also reports, as undecided, a mesh whose triangles cannot be read.
// remedy: Remove the doubled or inner triangles, or export the parts that touch as separate solids.
// needs: tessellated_solid tessellated_shell
// manifold: meshes

// include: tessellated-shells
WITH subject, subject._branching_count AS sides, subject._pinched_count AS points
RETURN subject, CASE
  WHEN sides + points > 0 THEN {
    message: replace(subject._entity, '_', ' ') + ' {subject} has ' + CASE sides
      WHEN 0 THEN '' WHEN 1 THEN '1 edge' ELSE sides + ' edges' END +
      CASE WHEN sides > 0 THEN ' with more than two triangles' ELSE '' END +
      CASE WHEN sides > 0 AND points > 0 THEN ' and ' ELSE '' END + CASE points
      WHEN 0 THEN '' WHEN 1 THEN '1 point' ELSE points + ' points' END +
      CASE WHEN points > 0 THEN ' at which triangles only touch' ELSE '' END + ', in {related}',
    related: coalesce(subject._branching_faces, []) + coalesce(subject._pinched_faces, []),
    point: coalesce(subject._branching_point, subject._pinched_point),
    severity:
      // include: mesh-severity
  }
  WHEN sides IS NULL THEN
    // include: unmeasured
END AS finding
