// id: face-with-several-outer-bounds
// severity: error
// source: ISO 10303-42, face WR2
// title: A face has at most one outer bound
// meaning: More than one bound of a face is a face_outer_bound. A warning where the loops go right round the
//   surface, as at the two ends of a cylinder, or lie on a sphere, torus or other closed surface: no loop is more
//   outer than another there, and importers read the face as meant. The representation does not conform either way.
// remedy: Write the others as face_bound. If no one loop encloses the face, write them all as face_bound.
// repair: It marks only the loop that encloses the others, if one does.
// needs: face
// conformance: always

MATCH (subject:face {_model: model.key})
USING INDEX SEEK subject:face(_model)
MATCH (subject)-[:bounds]->(bound)
WITH subject, collect(DISTINCT CASE WHEN bound:face_outer_bound THEN bound END) AS outerBounds
// examined: subject
WITH * WHERE size(outerBounds) > 1
RETURN subject, {
  message: 'face {subject} has ' + size(outerBounds) + ' outer bounds: {related}',
  related: outerBounds,
  severity: CASE WHEN subject._winding_loops > 0 OR subject._on_closed_surface THEN 'warning' END
} AS finding
