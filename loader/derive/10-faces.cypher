// derives: (face set)-[:HAS_FACE {forward}]->(face), past oriented faces, once for each direction
// needs: connected_face_set

UNWIND $keys AS key
MATCH (faceSet:connected_face_set {_model: key})
USING INDEX SEEK faceSet:connected_face_set(_model)
WHERE NOT faceSet:oriented_open_shell|oriented_closed_shell|connected_face_sub_set
MATCH (faceSet)-[:cfs_faces]->(listed)
MATCH wrappers = (listed)-[links:face_element*0..]->(face)
// A list where one element is due is not followed: it could make the paths countless.
WHERE face:face&!oriented_face AND all(link IN links WHERE link.index IS NULL)
WITH faceSet, face, [wrapper IN nodes(wrappers)[..-1] | wrapper.orientation] AS orientations
WITH DISTINCT faceSet, face,
  // include: orientation
  AS forward
CALL (faceSet, face, forward) {
  CREATE (faceSet)-[:HAS_FACE {forward: forward}]->(face)
} IN TRANSACTIONS OF 20000 ROWS
