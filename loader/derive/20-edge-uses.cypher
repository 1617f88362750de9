// derives: (face)-[:USES_EDGE {forward, start, end, face_sets}]->(edge), once for each use in an edge loop
// needs: path

// include: bounds
MATCH paths = (loop)-[links:path_element*0..]->(path)
WHERE NOT path:oriented_path AND all(link IN links WHERE link.index IS NULL)
WITH face, faceSets, path,
  [bound.orientation] + [wrapper IN nodes(paths)[..-1] | wrapper.orientation] AS outer
MATCH (path)-[:edge_list]->(listed)
MATCH wrappers = (listed)-[links:edge_element*0..]->(edge)
WHERE NOT edge:oriented_edge AND all(link IN links WHERE link.index IS NULL)
WITH face, faceSets, edge, outer + [wrapper IN nodes(wrappers)[..-1] | wrapper.orientation] AS orientations
WITH face, faceSets, edge,
  // include: orientation
  AS forward,
  [(edge)-[:edge_start]->(vertex) | vertex._id][0] AS start,
  [(edge)-[:edge_end]->(vertex) | vertex._id][0] AS end
CALL (face, faceSets, edge, forward, start, end) {
  CREATE (face)-[:USES_EDGE {forward: forward, start: start, end: end, face_sets: faceSets}]->(edge)
} IN TRANSACTIONS OF 20000 ROWS
