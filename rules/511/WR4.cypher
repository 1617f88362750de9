// id: 511.WR4
// severity: error
// source: ISO 10303-511, advanced_face WR4
// title: An edge's vertices lie at Cartesian points
// meaning: Both ends of every edge are a vertex_point whose geometry is a cartesian_point.
// remedy: Write the vertex with its coordinates.
// needs: advanced_face

// include: advanced-faces
MATCH (face)-[:USES_EDGE]->(edge)
WITH DISTINCT edge
MATCH (edge)-[:edge_start|edge_end]->(subject)
// include: cartesian-vertex
