// id: non-manifold-vertex
// severity: error
// source: ISO 10303-42, open_shell and closed_shell
// title: The faces at a vertex form one fan
// meaning: Within one face set, the faces at a vertex are not all joined through edges that end there: the
//   surface touches itself at a point, like two cones tip to tip. Vertex loops do not count. Legal, and
//   reported as info, where only ISO 10303-508 representations reach it.
// remedy: Give each fan of faces its own copy of the vertex, or remodel the contact.
// needs: connected_face_set

// include: face-sets
CALL (faceSet) {
  MATCH (faceSet)-[:HAS_FACE]->(face)-[use:USES_EDGE]->(edge)
  UNWIND [use.start, use.end] AS id
  WITH id, face, collect(edge) AS edges
  RETURN id, collect(face) AS faces, collect(edges) AS corners
}
MATCH (subject:Instance {_model: model.key, _id: id})
USING INDEX SEEK subject:Instance(_model, _id)
// Merging lists is quickest for a few faces. A search of the graph stays linear for thousands.
CALL (faceSet, id, faces) {
  WITH faces[0] AS first, faceSet._id AS faceSetId WHERE size(faces) > 16
  MATCH (first)-[uses:USES_EDGE*0..]-(joined)
  WHERE all(use IN uses WHERE id IN [use.start, use.end] AND faceSetId IN use.face_sets)
  WITH DISTINCT joined
  RETURN count(CASE WHEN joined:face THEN 1 END) AS reached
}
WITH faceSet, subject, faces, CASE
  WHEN reached > 0 THEN reached < size(faces)
  ELSE size(reduce(fans = [], corner IN corners |
    [fan IN fans WHERE none(edge IN corner WHERE edge IN fan)] +
    [reduce(merged = corner, fan IN fans |
      CASE WHEN any(edge IN corner WHERE edge IN fan) THEN merged + fan ELSE merged END)]
  )) > 1
END AS isNonManifold
// examined: subject
WITH * WHERE isNonManifold
// include: legal-in-508
RETURN subject, {
  message: 'the faces at vertex {subject} in face set #' + faceSet._id + ' do not form one fan: {related}',
  related: faces,
  severity: severity
} AS finding
