// id: geometry.faces-cross
// severity: error
// source: ISO 10303-42, closed_shell, open_shell and brep_with_voids; ISO 10303-59, self_intersecting_shell and
//   intersecting_shells_in_solid
// title: The faces of a solid or a face set meet only at their edges
// meaning: The face cuts another of the same solid, voids included, or of the same face set. The cut is confirmed
//   at a point that lies on both exact surfaces and inside both faces. It must be deeper than `gap-warning` (0.01
//   mm), the file's uncertainty, and twice the faces' gaps. The rule runs with `--thorough`.
// remedy: Unite the parts that run into each other, or thicken the wall.
// needs: connected_face_set
// reads: collisions
// finds: faces that cut each other

// include: faces
// include: gap-limits
OPTIONAL MATCH (subject)-[cut:CUTS]-(other) WHERE cut.depth > warning
RETURN subject, CASE
  WHEN cut IS NOT NULL THEN {
    message: 'face {subject} cuts {related}, by at least {value}; the limit is {limit}',
    value: cut.depth, limit: warning, unit: 'mm', related: [other], point: [x IN cut.point | x / subject._millimetres],
    severity: CASE WHEN cut.depth <= subject._tolerance THEN 'warning' END
  }
  WHEN subject._area IS NULL THEN
    // include: unmeasured
END AS finding
UNION ALL
WITH model WHERE model.collisions_undecided IS NOT NULL
RETURN model AS subject, {
  message: 'the search for faces that cut each other did not finish: ' + model.collisions_undecided, undecided: true
} AS finding
