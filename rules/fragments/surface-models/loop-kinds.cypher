// include: governed-faces
MATCH (face)-[:bounds]->()-[:bound]->(subject)
RETURN subject, CASE WHEN NOT (subject:edge_loop XOR subject:vertex_loop) THEN {
  message: 'loop {subject} (' + subject._entity + ') is neither an edge_loop nor a vertex_loop',
  related: [face],
  representation: representation
} END AS finding
