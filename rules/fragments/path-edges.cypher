// The `edges` of `path`, in order: each as listed, with its index and the vertices that it runs between.
MATCH (path:path {_model: model.key})
USING INDEX path:path(_model)
CALL (path) {
  MATCH (path)-[member:edge_list]->(listed)
  MATCH wrappers = (listed)-[links:edge_element*0..]->(edge)
  WHERE NOT edge:oriented_edge AND all(link IN links WHERE link.index IS NULL)
  WITH member.index AS index, listed, edge, reduce(forward = true, wrapper IN nodes(wrappers)[..-1] |
    CASE wrapper.orientation WHEN true THEN forward WHEN false THEN NOT forward END) AS forward
  MATCH (start)<-[:edge_start]-(edge)-[:edge_end]->(end)
  WITH index, listed, forward, start, end WHERE forward IS NOT NULL
  ORDER BY index
  RETURN collect({
    index: index,
    listed: listed,
    from: CASE WHEN forward THEN start ELSE end END,
    to: CASE WHEN forward THEN end ELSE start END
  }) AS edges
}
WITH path, edges WHERE size(edges) > 0
