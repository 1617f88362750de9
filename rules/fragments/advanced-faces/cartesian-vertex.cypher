WITH DISTINCT subject
OPTIONAL MATCH (subject)-[:vertex_geometry]->(point)
// examined: subject
WITH * WHERE point IS NULL OR NOT (subject:vertex_point AND point:cartesian_point)
RETURN subject, {
  message: 'vertex {subject} is not a vertex_point at a cartesian_point',
  related: [point]
} AS finding
