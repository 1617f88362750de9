// include: governed-vertices
// examined: vertex
WITH * WHERE NOT vertex:vertex_point
RETURN vertex AS subject, {
  message: 'vertex {subject} (' + vertex._entity + ') is not a vertex_point',
  representation: representation
} AS finding
