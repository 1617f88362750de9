// id: 508.WR4
// severity: error
// source: ISO 10303-508, non_manifold_surface_shape_representation WR4
// title: Each face is a face surface or an oriented face
// meaning: A connected face set lists only instances of face_surface or oriented_face.
// remedy: Give the face a surface.
// needs: non_manifold_surface_shape_representation
// conformance: 508

// include: listed-faces
// examined: listed
WITH * WHERE NOT (listed:face_surface XOR listed:oriented_face)
RETURN listed AS subject, {
  message: 'face {subject} (' + listed._entity + ') is neither a face_surface nor an oriented_face',
  related: [faceSet],
  representation: representation
} AS finding
