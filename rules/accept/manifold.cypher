// id: accept.manifold
// severity: error
// source: Your settings; ISO 10303-59, non_manifold_at_edge and non_manifold_at_vertex
// title: The shape is manifold, whatever standard it claims
// meaning: More than two faces share an edge, the faces at a vertex form several fans, a face is in several face
//   sets, or the triangles of a mesh do the like. Unlike the topology rules, this one does not allow that in an ISO
//   10303-508 representation.
// remedy: Give each body its own faces, edges and vertices, or remodel the contact.
// covers: edge-shared-by-more-than-two-faces non-manifold-vertex face-in-several-face-sets mesh.non-manifold

// include: faces-at-edges
RETURN subject, CASE WHEN size(faces) > 2 THEN {
  message: 'more than two faces meet at ' + CASE WHEN edge:PolyEdge THEN 'a side in face set' ELSE 'edge' END +
    ' {subject}: {related}',
  related: faces
} END AS finding
UNION ALL
// include: fans-at-vertices
RETURN subject, CASE WHEN isNonManifold THEN {
  message: 'the faces at vertex {subject} do not form one fan: {related}', related: faces
} END AS finding
UNION ALL
// include: sets-of-faces
RETURN subject, CASE WHEN size(faceSets) > 1 THEN {
  message: 'face {subject} is in several face sets: {related}', related: faceSets
} END AS finding
UNION ALL
// include: tessellated-shells
  AND NOT (subject)-[:PICTURES]->()
RETURN subject, CASE
  WHEN subject._branching_count + subject._pinched_count > 0 THEN {
    message: 'the triangles of {subject} do not meet in pairs, in {related}',
    related: coalesce(subject._branching_faces, []) + coalesce(subject._pinched_faces, []),
    point: coalesce(subject._branching_point, subject._pinched_point)
  }
  WHEN subject._branching_count IS NULL THEN
    // include: unmeasured
END AS finding
UNION ALL
// include: unmeasurable
