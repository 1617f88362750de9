// id: loop-not-head-to-tail
// severity: error
// source: ISO 10303-42, path WR1
// title: Each edge of a path ends where the next one starts
// meaning: In a path or an edge loop, an edge ends at one vertex and the next starts at another. Vertices are
//   the same only when they are the same instance.
// remedy: Put the edges in order, correct their orientation, or merge the two vertices.
// repair: It turns or reorders the edges if that closes the loop, or merges vertices that coincide.
// needs: path

MATCH (path:path {_model: model.key})
USING INDEX SEEK path:path(_model)
CALL (path) {
  MATCH (path)-[member:edge_list]->(listed)
  // include: edge-ends
}
WITH path, edges WHERE size(edges) > 0
WITH path, edges, [i IN range(0, size(edges) - 2)
  WHERE edges[i].to <> edges[i + 1].from AND edges[i].index + 1 = edges[i + 1].index][0] AS i
// examined: path
WITH * WHERE i IS NOT NULL
RETURN path AS subject, {
  message: 'in {subject}, edge #' + edges[i].listed._id + ' ends at vertex #' + edges[i].to._id +
    ' but the next, #' + edges[i + 1].listed._id + ', starts at #' + edges[i + 1].from._id,
  related: [edges[i].listed, edges[i + 1].listed, edges[i].to, edges[i + 1].from]
} AS finding
