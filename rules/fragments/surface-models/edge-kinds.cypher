// include: governed-edges
// examined: edge
WITH * WHERE NOT edge:edge_curve
RETURN edge AS subject, {
  message: 'edge {subject} (' + edge._entity + ') is not an edge_curve',
  representation: representation
} AS finding
