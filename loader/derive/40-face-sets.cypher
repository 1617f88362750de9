// derives: (representation)-[:HAS_FACE_SET]->(face set), for the shells of its own solids and surface models
// needs: connected_face_set

UNWIND $keys AS key
MATCH (representation:representation {_model: key})
USING INDEX SEEK representation:representation(_model)
MATCH (representation)-[:items]->(item)
MATCH (item)-[:outer|voids|sbsm_boundary|fbsm_faces|open_shell_element|closed_shell_element*0..]->(faceSet)
WHERE faceSet:connected_face_set&!(oriented_open_shell|oriented_closed_shell|connected_face_sub_set)
WITH DISTINCT representation, faceSet
CALL (representation, faceSet) {
  CREATE (representation)-[:HAS_FACE_SET]->(faceSet)
} IN TRANSACTIONS OF 20000 ROWS
