// include: governed-edges
MATCH (edge)-[:edge_geometry]->(subject)
WITH representation, subject, 'curve' AS role
// include: geometry-check
