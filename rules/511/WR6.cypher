// id: 511.WR6
// severity: error
// source: ISO 10303-511, advanced_face WR6
// title: A swept curve is of an allowed kind
// meaning: The curve of a swept surface is exactly one of line, conic, polyline and b_spline_curve.
// remedy: Sweep the basis of a trimmed curve, or convert the curve to a B-spline.
// needs: swept_surface

// include: advanced-faces
MATCH (face)-[:face_geometry]->()-[:swept_curve]->(subject)
WITH face, subject,
  [label IN labels(subject) WHERE label IN ['line', 'conic', 'polyline', 'b_spline_curve']] AS kinds
// examined: subject
WITH * WHERE size(kinds) <> 1
RETURN subject, {
  message: 'curve {subject} (' + subject._entity + ') may not be swept for an advanced face: {related}',
  related: [face]
} AS finding
