// id: 511.WR2
// severity: error
// source: ISO 10303-511, advanced_face WR2
// title: Each edge is an edge curve
// meaning: Every edge of an advanced face has geometry, as an edge_curve.
// remedy: Write the edge as an edge_curve.
// needs: advanced_face

// include: advanced-faces
MATCH (face)-[:USES_EDGE]->(subject)
WITH face, subject WHERE subject:Instance
// examined: subject
WITH * WHERE NOT subject:edge_curve
RETURN subject, {
  message: 'edge {subject} (' + subject._entity + ') is not an edge_curve',
  related: [face]
} AS finding
