// Each `vertex` of a governed face: of its edges for WR11 and WR12, of its vertex loops for WR13 and WR14.
// include: governed-faces
UNWIND CASE WHEN right($rule, 4) IN ['WR11', 'WR12']
  THEN [(face)-[:USES_EDGE]->()-[:edge_start|edge_end]->(vertex) | vertex]
  ELSE [(face)-[:bounds]->()-[:bound]->()-[:loop_vertex]->(vertex) | vertex]
END AS vertex
WITH DISTINCT representation, vertex
