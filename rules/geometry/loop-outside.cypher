// id: geometry.loop-outside
// severity: error
// source: ISO 10303-42, face and face_outer_bound; ISO 10303-59, wrongly_placed_loop
// title: Each hole of a face lies inside its outer loop, and in no other hole
// meaning: An inner loop lies outside the outer one, or inside another hole. The outer loop is the one that holds
//   the others. Between loops that lie side by side it is the face_outer_bound, or else the largest. A loop no
//   wider than the file's uncertainty gets a warning.
// remedy: Move the hole into the face, or make it a face of its own.
// needs: face

// include: faces
// examined: subject
WITH * WHERE subject._outside_width IS NOT NULL OR subject._area IS NULL
// include: crossing-limit
RETURN subject, CASE
  WHEN subject._outside_width > noise AND NOT coalesce(subject._crossing_width > limit, false) THEN {
    message: 'in face {subject}, ' +
      CASE size(subject._outside_bounds) WHEN 1 THEN 'bound {related} lies' ELSE 'bounds {related} lie' END +
      ' outside the outer bound or inside another hole, round a region {value} wide',
    value: subject._outside_width, limit: noise, unit: 'mm', related: subject._outside_bounds,
    point: [x IN subject._outside_point | x / subject._millimetres],
    severity: CASE WHEN subject._outside_width <= subject._tolerance THEN 'warning' END
  }
  WHEN subject._area IS NULL THEN
    // include: unmeasured
END AS finding
