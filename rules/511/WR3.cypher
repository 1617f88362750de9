// id: 511.WR3
// severity: error
// source: ISO 10303-511, advanced_face WR3
// title: An edge's curve is of an allowed kind
// meaning: It is exactly one of line, conic, polyline, surface_curve and b_spline_curve.
// remedy: Use the basis of a trimmed curve, since the vertices trim it. Convert other kinds to a B-spline.
// needs: advanced_face

// include: advanced-faces
MATCH (face)-[:USES_EDGE]->(edge)
WITH DISTINCT edge
MATCH (edge)-[:edge_geometry]->(subject)
WITH edge, subject, [label IN labels(subject)
  WHERE label IN ['line', 'conic', 'polyline', 'surface_curve', 'b_spline_curve']
] AS kinds
// examined: subject
WITH * WHERE size(kinds) <> 1
RETURN subject, {
  message: 'curve {subject} (' + subject._entity + ') is not allowed for an edge of an advanced face: ' +
    '{related}',
  related: [edge]
} AS finding
