// id: loop-not-closed
// severity: error
// source: ISO 10303-42, edge_loop WR1
// title: An edge loop ends where it starts
// meaning: The last edge of an edge loop ends at a vertex other than the one at which the first starts.
// remedy: Add the missing edge, correct the orientation of an edge, or merge the two vertices.
// repair: It turns or reorders the edges if that closes the loop, or merges vertices that coincide.
// needs: edge_loop

MATCH (path:path {_model: model.key})
USING INDEX SEEK path:path(_model)
WITH path, COUNT { (path)-[:edge_list]->() } - 1 AS lastIndex WHERE path._unresolved IS NULL
CALL (path, lastIndex) {
  MATCH (path)-[member:edge_list]->(listed) WHERE member.index IN [0, lastIndex]
  // include: edge-ends
}
WITH path, edges[0] AS first, edges[-1] AS last WHERE first.index = 0 AND last.index = lastIndex
// An edge loop that is an oriented_path has the edges of its element.
UNWIND [loop IN [path] + [(path)<-[:path_element]-(wrapper) | wrapper] WHERE loop:edge_loop] AS subject
// examined: subject
WITH * WHERE last.to <> first.from
RETURN subject, {
  message: 'edge loop {subject} starts at vertex #' + first.from._id + ' but ends at #' + last.to._id,
  related: [first.listed, last.listed, first.from, last.to]
} AS finding
