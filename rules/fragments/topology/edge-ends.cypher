// The `edges` that are `listed` as a `member` of a path, in order: each with the vertices that it runs between.
MATCH (listed)-[links:edge_element*0..]->(edge)
WHERE NOT edge:oriented_edge AND all(link IN links WHERE link.index IS NULL)
WITH member.index AS index, listed, edge, reduce(forward = true, link IN links |
  CASE startNode(link).orientation WHEN true THEN forward WHEN false THEN NOT forward END) AS forward
MATCH (start)<-[:edge_start]-(edge)-[:edge_end]->(end) WHERE forward IS NOT NULL
WITH * ORDER BY index
RETURN collect({
  index: index,
  listed: listed,
  from: CASE WHEN forward THEN start ELSE end END,
  to: CASE WHEN forward THEN end ELSE start END
}) AS edges
