WITH DISTINCT subject
OPTIONAL MATCH (subject)-[:vertex_geometry]->(point)
RETURN subject, CASE WHEN point IS NULL OR NOT (subject:vertex_point AND point:cartesian_point) THEN {
  message: 'vertex {subject} is not a vertex_point at a cartesian_point',
  related: [point]
} END AS finding
