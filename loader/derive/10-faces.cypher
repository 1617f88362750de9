// derives: (face set)-[:HAS_FACE {forward}]->(face), past oriented faces, once for each direction
// needs: connected_face_set

MATCH (faceSet:connected_face_set {_model: $key})
USING INDEX faceSet:connected_face_set(_model)
WHERE NOT faceSet:oriented_open_shell|oriented_closed_shell|connected_face_sub_set
MATCH (faceSet)-[:cfs_faces]->(listed)
MATCH wrappers = (listed)-[:face_element*0..]->(face)
WHERE face:face&!oriented_face
WITH faceSet, face, [wrapper IN nodes(wrappers)[..-1] | wrapper.orientation] AS orientations
WITH DISTINCT faceSet, face,
  // include: orientation
  AS forward
CALL (faceSet, face, forward) {
  CREATE (faceSet)-[:HAS_FACE {forward: forward}]->(face)
} IN TRANSACTIONS OF 20000 ROWS
