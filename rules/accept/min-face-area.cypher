// id: accept.min-face-area
// severity: error
// source: Your settings; ISO 10303-59, small_area_face
// title: No face is smaller than `min-face-area`
// meaning: The area of the face is below the limit, which is in square millimetres.
// remedy: Remove the small face, and extend its neighbours to meet.

// include: faces
RETURN subject, CASE
  WHEN subject._area IS NULL THEN
    // include: unmeasured
  WHEN round(subject._area, 9) < $accept.min_face_area THEN {
    message: 'face {subject} has an area of {value}; the limit is {limit}',
    value: subject._area, limit: $accept.min_face_area, unit: 'mm²'
  }
END AS finding
UNION ALL
// include: unmeasurable-faces
