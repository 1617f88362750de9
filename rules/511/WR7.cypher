// id: 511.WR7
// severity: error
// source: ISO 10303-511, advanced_face WR7
// title: A vertex loop's vertex lies at a Cartesian point
// meaning: The vertex of a vertex loop is a vertex_point whose geometry is a cartesian_point.
// remedy: Write the vertex with its coordinates.
// needs: vertex_loop

// include: advanced-faces
MATCH (face)-[:bounds]->()-[:bound]->()-[:loop_vertex]->(subject)
// include: cartesian-vertex
