// id: 514.WR3
// severity: error
// source: ISO 10303-514, advanced_brep_shape_representation WR3
// title: Each face of a solid is an advanced face
// meaning: The outer shell and the voids list only instances of advanced_face. An oriented_face is not one.
// remedy: Write the face as an advanced_face.
// needs: advanced_brep_shape_representation
// conformance: 514

// include: listed-faces
// examined: listed
WITH * WHERE NOT listed:advanced_face
RETURN listed AS subject, {
  message: 'face {subject} (' + listed._entity + ') is not an advanced_face',
  related: [faceSet],
  representation: representation
} AS finding
