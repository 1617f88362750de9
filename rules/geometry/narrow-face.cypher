// id: geometry.narrow-face
// severity: warning
// source: ISO 10303-42, face_surface; ISO 10303-59, entirely_narrow_face
// title: A face is wide enough to mesh
// meaning: The face is on average narrower than `narrow-face` (0.01 mm). Its width is that of a rectangle with the
//   same area and perimeter. That is legal, so it is info; below the file's uncertainty it is a warning, since
//   importers may drop the face.
// remedy: Remove the sliver, and extend its neighbours to meet.
// needs: face

// include: faces
// examined: subject
WITH * WHERE subject._width < $limits.narrow_face OR subject._area IS NULL
RETURN subject, CASE
  // The lobes of a loop that crosses itself cancel each other's area.
  WHEN subject._width < $limits.narrow_face AND NOT coalesce(subject._crossing_width > $limits.narrow_face, false)
  THEN {
    message: 'face {subject} is {value} wide; the limit is {limit}',
    value: subject._width, limit: $limits.narrow_face, unit: 'mm',
    severity: CASE WHEN subject._width >= subject._tolerance THEN 'info' END
  }
  WHEN subject._area IS NULL THEN
    // include: unmeasured
END AS finding
