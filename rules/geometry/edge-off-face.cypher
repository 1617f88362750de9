// id: geometry.edge-off-face
// severity: error
// source: ISO 10303-42, face_surface; ISO 10303-59, gap_between_edge_and_base_surface and
//   gap_between_vertex_and_base_surface
// title: The edges and vertices of a face lie on its surface
// meaning: The part of a curve that an edge uses, or a vertex, is some way from the surface of the face. It is an
//   error above `gap-error` (0.1 mm) and a warning above `gap-warning` (0.01 mm). Both limits shrink for a shape
//   less than `small-shape` (10 mm) across. A gap within the file's own uncertainty is reported only above
//   `gap-error`, and as a warning.
// remedy: Rebuild the face or its edges, or export with a finer tolerance.
// needs: face

// include: faces
// examined: subject
WITH * WHERE NOT coalesce(subject._gap <= subject._tolerance AND subject._gap <= $limits.gap_error, false)
// include: gap-limits
RETURN subject, CASE
  WHEN subject._gap > warning THEN {
    message: coalesce(subject._gap_kind + ' #' + subject._gap_from, 'the side of a poly loop') +
      ' is {value} off the surface of face {subject}; the limit is {limit}',
    value: subject._gap, limit: CASE WHEN subject._gap > error THEN error ELSE warning END, unit: 'mm',
    point: [x IN subject._gap_point | x / subject._millimetres], related: [subject._gap_from],
    severity: CASE WHEN subject._gap <= error THEN 'warning' END
  }
  WHEN subject._gap IS NULL THEN
    // include: unmeasured
END AS finding
