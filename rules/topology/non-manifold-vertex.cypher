// id: non-manifold-vertex
// severity: error
// source: ISO 10303-42, open_shell and closed_shell
// title: The faces at a vertex form one fan
// meaning: Within one face set, the faces at a vertex are not all joined through edges that end there: the
//   surface touches itself at a point, like two cones tip to tip. Vertex loops do not count. Legal, and
//   reported as info, where only ISO 10303-508 representations reach it.
// remedy: Give each fan of faces its own copy of the vertex, or remodel the contact.
// repair: It gives each fan its own copy of the vertex.
// needs: connected_face_set
// manifold: faces
// conformance: except 508

// include: fans-at-vertices
// examined: subject
WITH * WHERE isNonManifold
// include: legal-in-508
RETURN subject, {
  message: 'the faces at vertex {subject} in face set #' + faceSet._id + ' do not form one fan: {related}',
  related: faces,
  severity: severity
} AS finding
