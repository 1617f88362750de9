// include: governed-vertices
RETURN vertex AS subject, CASE WHEN NOT vertex:vertex_point THEN {
  message: 'vertex {subject} (' + vertex._entity + ') is not a vertex_point',
  representation: representation
} END AS finding
