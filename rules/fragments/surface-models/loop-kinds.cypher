// include: governed-faces
MATCH (face)-[:bounds]->()-[:bound]->(subject)
// examined: subject
WITH * WHERE NOT (subject:edge_loop XOR subject:vertex_loop)
RETURN subject, {
  message: 'loop {subject} (' + subject._entity + ') is neither an edge_loop nor a vertex_loop',
  related: [face],
  representation: representation
} AS finding
