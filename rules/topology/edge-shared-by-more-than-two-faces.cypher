// id: edge-shared-by-more-than-two-faces
// severity: error
// source: ISO 10303-508 and 509, definition of non-manifold
// title: No more than two faces share an edge
// meaning: Three or more faces meet along one edge, as in a T-joint, so the model is not manifold. Faces are
//   counted over all face sets of the model. The sides of a poly loop are no instances, so there the subjects
//   are the face sets. Legal, and reported as info, where only ISO 10303-508 representations reach it.
// remedy: Give each shell its own copy of the edge, remove the inner face, or export as a non-manifold
//   surface model. For a surface model, `stepgraph repair` does the first with --as 509, and the last with --as 508.
// needs: connected_face_set
// manifold: faces
// conformance: except 508

// include: faces-at-edges
// examined: subject
WITH * WHERE size(faces) > 2
// include: legal-in-508
RETURN subject, {
  message: CASE WHEN edge:PolyEdge
    THEN 'face set {subject} has a poly loop side that bounds more than two faces: {related}'
    ELSE 'edge {subject} bounds ' + size(faces) + ' faces: {related}'
  END,
  related: faces,
  point: COLLECT { MATCH (edge)-[:ENDS_AT]->(end) RETURN end.coordinates AS least ORDER BY least }[0],
  severity: severity
} AS finding
