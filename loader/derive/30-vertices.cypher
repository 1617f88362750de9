// derives: (face)-[:HAS_VERTEX {face_sets}]->(vertex), for the ends of its edges and for its vertex loops
// needs: face

UNWIND $keys AS key
MATCH (face:face {_model: key})
USING INDEX SEEK face:face(_model)
WITH face, [(face)<-[:HAS_FACE]-(faceSet) | faceSet._id] AS faceSets
CALL (face) {
  MATCH (face)-[:USES_EDGE]->()-[:edge_start|edge_end|ENDS_AT]->(vertex) RETURN vertex
  UNION
  MATCH (face)-[:bounds]->()-[:bound]->()-[:loop_vertex]->(vertex) RETURN vertex
}
CALL (face, faceSets, vertex) {
  CREATE (face)-[:HAS_VERTEX {face_sets: faceSets}]->(vertex)
} IN TRANSACTIONS OF 20000 ROWS
