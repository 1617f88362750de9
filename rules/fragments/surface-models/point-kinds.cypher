// include: governed-vertices
MATCH (vertex)-[:vertex_geometry]->(subject)
WITH representation, vertex, subject, [label IN labels(subject)
  WHERE label IN ['cartesian_point', 'degenerate_pcurve', 'point_on_curve', 'point_on_surface']
] AS kinds
// examined: subject
WITH * WHERE size(kinds) <> 1
RETURN subject, {
  message: 'point {subject} (' + subject._entity + ') is not allowed for a vertex: {related}',
  related: [vertex],
  representation: representation
} AS finding
