// id: 511.WR1
// severity: error
// source: ISO 10303-511, advanced_face WR1
// title: The surface is elementary, swept or a B-spline
// meaning: An advanced face lies on exactly one of elementary_surface, swept_surface and b_spline_surface, so
//   not on an offset or a trimmed surface.
// remedy: Convert the surface to a B-spline, or use the basis of a trimmed one.
// needs: advanced_face

// include: advanced-faces
MATCH (face)-[:face_geometry]->(subject)
WITH face, subject, [label IN labels(subject)
  WHERE label IN ['elementary_surface', 'swept_surface', 'b_spline_surface']
] AS kinds
// examined: subject
WITH * WHERE size(kinds) <> 1
RETURN subject, {
  message: 'surface {subject} (' + subject._entity + ') is not allowed for an advanced face: {related}',
  related: [face]
} AS finding
