// Each vertex of each `faceSet` as `subject`, with its `faces` there, and whether it `isNonManifold`.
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
