// id: mesh.bad-index
// severity: error
// source: ISO 10303-42, tessellated_face and tessellated_surface_set
// title: The indices of triangles are inside their lists
// meaning: An index of a triangle, a strip or a fan is below 1, or beyond the end of `pnindex`. Or an entry of
//   `pnindex`, or without it an index, is beyond the end of the list of coordinates. It is a warning in a mesh that
//   only pictures an exact solid.
// remedy: Export the mesh again. An exporter that counts from 0 is the usual cause.
// needs: tessellated_face tessellated_surface_set
// hides: triangles

// include: instances
  // In a CASE, since the planner would scan the two labels through all models.
  AND CASE WHEN subject:tessellated_face|tessellated_surface_set THEN true END AND NOT
    // include: is-annotation
// examined: subject
WITH * WHERE NOT coalesce(subject._least_index >= 1 AND subject._greatest_entry <= subject._listed_points
  AND subject._greatest_corner <= coalesce(subject._entries, subject._listed_points), false)
WITH subject, toFloatList([] + coalesce(subject.pnindex, [])) AS pnindex, coalesce(subject._listed_points, COLLECT {
  MATCH (subject)-[:coordinates]->(list) RETURN size([] + list.position_coords) / 3
}[0]) AS points
WITH subject, pnindex, points, CASE pnindex WHEN [] THEN points ELSE size(pnindex) END AS most
WITH subject, pnindex, points, most, [each IN pnindex WHERE NOT 1 <= each <= points] AS wrongEntries,
  [each IN toFloatList([] + coalesce(subject.triangles, []) + coalesce(subject.triangle_strips, []) +
    coalesce(subject.triangle_fans, []) + coalesce(subject.ctriangles, [])) WHERE NOT 1 <= each <= most] AS wrongCorners
WITH subject, wrongEntries + wrongCorners AS wrong, CASE wrongEntries WHEN [] THEN most ELSE points END AS most
WITH * WHERE wrong <> []
RETURN subject, {
  message: subject._entity + ' {subject} has the index {value}, which is not between 1 and {limit}' +
    CASE WHEN size(wrong) > 1 THEN ', and ' + (size(wrong) - 1) + ' more of this kind' ELSE '' END,
  value: wrong[0], limit: most,
  severity:
    // include: mesh-severity
} AS finding
