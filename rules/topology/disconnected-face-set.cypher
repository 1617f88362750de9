// id: disconnected-face-set
// severity: error
// source: ISO 10303-42, connected_face_set
// title: The faces of a face set are connected
// meaning: The faces of one shell or connected face set fall into groups that share no vertex. Vertices are
//   the same only when they are the same instance.
// remedy: Sew the faces, or write each group as a face set of its own.
// repair: It stitches the edges that coincide, and then writes each piece as a face set or a solid of its own.
// needs: connected_face_set

// include: face-sets
CALL (faceSet) {
  MATCH (faceSet)-[:HAS_FACE]->(face)
  WITH DISTINCT face ORDER BY face._id
  RETURN collect(face) AS faces
}
CALL (faceSet, faces) {
  WITH faces[0] AS first, faceSet._id AS faceSetId
  MATCH (first)-[links:HAS_VERTEX*0..]-(joined)
  WHERE all(link IN links WHERE faceSetId IN link.face_sets)
  WITH DISTINCT joined
  RETURN collect(CASE WHEN joined:face THEN joined END) AS reached
}
// examined: faceSet
WITH * WHERE size(reached) < size(faces)
WITH faceSet, faces, COLLECT {
  UNWIND faces + reached AS face
  WITH face, count(*) AS times WHERE times = 1
  RETURN face
} AS apart
RETURN faceSet AS subject, {
  message: 'face set {subject} is not connected: no shared vertices lead from face #' + faces[0]._id +
    ' to {related}',
  related: apart
} AS finding
