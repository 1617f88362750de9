// include: governed-edges
RETURN edge AS subject, CASE WHEN NOT edge:edge_curve THEN {
  message: 'edge {subject} (' + edge._entity + ') is not an edge_curve',
  representation: representation
} END AS finding
