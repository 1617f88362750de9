// id: geometry.loops-cross
// severity: error
// source: ISO 10303-42, face; ISO 10303-59, self_intersecting_loop and intersecting_loops_in_face
// title: The loops of a face cross neither themselves nor each other
// meaning: A loop that crosses makes a region which cannot belong to the face, such as the second lobe of a figure
//   of eight. It is reported if that region is wider than `gap-warning` (0.01 mm), the file's uncertainty, and
//   twice the face's gaps. Loops may touch.
// remedy: Redraw the sketch or the trim so that its outlines do not cross.
// repair: It turns a wrong flag on a closed curve, if that is the cause.
// needs: face
// hides: faces

// include: faces
// examined: subject
WITH * WHERE subject._crossing_width IS NOT NULL OR subject._area IS NULL
// include: crossing-limit
RETURN subject, CASE
  WHEN subject._crossing_width > limit THEN {
    message: 'in face {subject}, ' +
      CASE size(subject._crossing_bounds) WHEN 1 THEN 'bound {related} crosses itself'
      ELSE 'bounds {related} cross' END +
      ' by {value}; the limit is {limit}',
    value: subject._crossing_width, limit: limit, unit: 'mm', related: subject._crossing_bounds,
    point: [x IN subject._crossing_point | x / subject._millimetres],
    severity: CASE WHEN subject._crossing_width <= subject._tolerance THEN 'warning' END
  }
  WHEN subject._area IS NULL THEN
    // include: unmeasured
END AS finding
