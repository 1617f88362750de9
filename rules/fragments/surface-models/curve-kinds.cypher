// include: governed-edges
MATCH (edge)-[:edge_geometry]->(subject)
WITH representation, edge, subject, [label IN labels(subject) WHERE label IN [
  'b_spline_curve', 'conic', 'curve_replica', 'line', 'offset_curve_3d', 'pcurve', 'polyline', 'surface_curve'
]] AS kinds
RETURN subject, CASE WHEN size(kinds) <> 1 THEN {
  message: 'curve {subject} (' + subject._entity + ') is not allowed for an edge: {related}',
  related: [edge],
  representation: representation
} END AS finding
