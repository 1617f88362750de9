// id: face-in-several-face-sets
// severity: error
// source: ISO 10303-508 and 509, definition of non-manifold
// title: A face belongs to one face set
// meaning: Two or more shells or connected face sets list the same face, as when two cells share a wall, so
//   the model is not manifold. Legal, and reported as info, where only ISO 10303-508 representations reach
//   it.
// remedy: Give each shell its own copy of the face, or export as a non-manifold surface model.
// needs: connected_face_set
// manifold: faces
// conformance: except 508

// include: sets-of-faces
// examined: subject
WITH * WHERE size(faceSets) > 1
// include: legal-in-508
RETURN subject, {
  message: 'face {subject} is in ' + size(faceSets) + ' face sets: {related}',
  related: faceSets,
  severity: severity
} AS finding
