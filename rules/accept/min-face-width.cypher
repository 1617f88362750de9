// id: accept.min-face-width
// severity: error
// source: Your settings; ISO 10303-59, entirely_narrow_face
// title: No face is narrower than `min-face-width`
// meaning: The face is on average narrower than the limit. Its width is that of a rectangle with the same area and
//   perimeter, so a narrow neck in a wide face is not found.
// remedy: Remove the sliver, and extend its neighbours to meet.
// covers: geometry.narrow-face

// include: faces
RETURN subject, CASE
  WHEN subject._width IS NULL THEN
    // include: unmeasured
  WHEN subject._width < $accept.min_face_width THEN {
    message: 'face {subject} is {value} wide; the limit is {limit}',
    value: subject._width, limit: $accept.min_face_width, unit: 'mm'
  }
END AS finding
UNION ALL
// include: unmeasurable-faces
