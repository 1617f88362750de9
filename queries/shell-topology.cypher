// title: Each shell's vertices, edges and faces, with Euler characteristic and genus
// meaning: The characteristic is V - E + F - (L - F) with L loops, since a face with a hole is no disc. The genus,
//   the number of through holes, is given where the shell is connected and each edge is used once in each
//   direction.

// include: face-sets
CALL (shell) {
  MATCH (shell)-[listing:HAS_FACE]->(face)-[use:USES_EDGE]->(edge)
  WITH edge, count(*) AS uses, count(CASE WHEN listing.forward = use.forward THEN 1 END) AS forward
  RETURN count(edge) AS edges, count(CASE WHEN uses <> 2 OR forward <> 1 THEN 1 END) AS unpaired
}
CALL (shell) {
  MATCH (shell)-[:HAS_FACE]->(face)
  WITH DISTINCT face
  RETURN count(face) AS faces, sum(COUNT { (face)-[:bounds]->() }) AS loops, collect(face)[0] AS first,
    // A whole torus that no edge cuts keeps its handle.
    count(CASE WHEN (face)-[:face_geometry]->(:toroidal_surface&!degenerate_toroidal_surface)
      AND NOT (face)-[:USES_EDGE]->() THEN 1 END) AS handles
}
CALL (shell, first) {
  WITH first, shell._id AS shellId
  MATCH (first)-[links:USES_EDGE*0..]-(joined)
  WHERE all(link IN links WHERE shellId IN link.face_sets)
  WITH DISTINCT joined
  RETURN count(CASE WHEN joined:face THEN 1 END) AS reached
}
WITH *, COUNT { MATCH (shell)-[:HAS_FACE]->()-[:HAS_VERTEX]->(vertex) RETURN DISTINCT vertex } AS vertices
WITH *, vertices - edges + 2 * faces - loops - 2 * handles AS euler
RETURN model.name AS model, part, shell._id AS shell, shell._entity AS entity,
  vertices, edges, faces, loops, euler,
  CASE WHEN unpaired = 0 AND reached = faces AND euler % 2 = 0 AND euler <= 2 THEN 1 - euler / 2 END AS genus
ORDER BY model, shell
