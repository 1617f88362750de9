// id: 511.WR10
// severity: error
// source: ISO 10303-511, advanced_face WR10
// title: A polyline has at least 3 points
// meaning: A polyline that is an edge's curve, or is swept for the face, has three points or more.
// remedy: Write a polyline of two points as a line.
// needs: polyline

// include: advanced-faces
UNWIND [(face)-[:face_geometry]->()-[:swept_curve]->(curve) | curve] +
  [(face)-[:USES_EDGE]->()-[:edge_geometry]->(curve) | curve] AS subject
WITH face, subject WHERE subject:polyline
// examined: subject
WITH * WHERE COUNT { (subject)-[:points]->() } < 3
RETURN subject, {
  message: 'polyline {subject} has fewer than 3 points',
  related: [face]
} AS finding
