// id: 509.WR5
// severity: error
// source: ISO 10303-509, manifold_surface_shape_representation WR5
// title: Each face is a face surface
// meaning: A shell lists only instances of face_surface. An oriented_face is not one.
// remedy: Give the face a surface. Replace an oriented face by a face with the sense that is meant.
// needs: manifold_surface_shape_representation
// conformance: 509

// include: listed-faces
// examined: listed
WITH * WHERE NOT listed:face_surface
RETURN listed AS subject, {
  message: 'face {subject} (' + listed._entity + ') is not a face_surface',
  related: [faceSet],
  representation: representation
} AS finding
