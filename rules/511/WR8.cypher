// id: 511.WR8
// severity: error
// source: ISO 10303-511, advanced_face WR8
// title: Each loop is an edge loop or a vertex loop
// meaning: An advanced face is bounded only by edge loops and vertex loops, so not by a poly_loop.
// remedy: Write the loop with edges and vertices.
// needs: advanced_face

// include: advanced-faces
MATCH (face)-[:bounds]->()-[:bound]->(subject)
// examined: subject
WITH * WHERE NOT (subject:edge_loop XOR subject:vertex_loop)
RETURN subject, {
  message: 'loop {subject} (' + subject._entity + ') is neither an edge_loop nor a vertex_loop',
  related: [face]
} AS finding
