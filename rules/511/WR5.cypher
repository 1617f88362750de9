// id: 511.WR5
// severity: error
// source: ISO 10303-511, advanced_face WR5
// title: No edge loop is an oriented path
// meaning: A bound of an advanced face may not be an edge loop that is also an oriented_path.
// remedy: Use the loop itself, and the bound's orientation.
// needs: advanced_face

// include: advanced-faces
MATCH (face)-[:bounds]->()-[:bound]->(subject)
WITH face, subject WHERE subject:edge_loop
// examined: subject
WITH * WHERE subject:oriented_path
RETURN subject, {
  message: 'edge loop {subject} is an oriented_path',
  related: [face]
} AS finding
