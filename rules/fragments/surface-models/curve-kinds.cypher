// include: governed-edges
MATCH (edge)-[:edge_geometry]->(subject)
WITH representation, edge, subject, [label IN labels(subject) WHERE label IN [
  'b_spline_curve', 'conic', 'curve_replica', 'line', 'offset_curve_3d', 'pcurve', 'polyline', 'surface_curve'
]] AS kinds
// examined: subject
WITH * WHERE size(kinds) <> 1
RETURN subject, {
  message: 'curve {subject} (' + subject._entity + ') is not allowed for an edge: {related}',
  related: [edge],
  representation: representation
} AS finding
