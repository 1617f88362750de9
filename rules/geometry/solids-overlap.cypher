// id: geometry.solids-overlap
// severity: warning
// source: ISO 10303-42, manifold_solid_brep
// title: The solids of a representation share no volume
// meaning: A ball wider than `gap-warning` (0.01 mm), the file's uncertainty, and twice the solids' gaps fits
//   inside two solids of one representation. Their mass then counts twice, and a mesher fails. Solids may touch.
//   The rule runs with `--thorough`.
// remedy: Unite the solids, or cut one with the other.
// needs: manifold_solid_brep
// reads: collisions
// finds: solids that overlap

// include: solids
// include: gap-limits
OPTIONAL MATCH (subject)-[overlap:OVERLAPS]-(other) WHERE overlap.depth > warning AND other._volume IS NOT NULL
RETURN subject, CASE
  WHEN overlap IS NOT NULL AND subject._volume IS NOT NULL THEN {
    message: 'solid {subject} overlaps {related}, by at least {value}' + CASE WHEN overlap.volume > 0
      THEN '; with #' + other._id + ' it shares about ' +
        round(overlap.volume, CASE WHEN overlap.volume < 10 THEN 4 ELSE 0 END) + ' mm³' ELSE '' END,
    value: overlap.depth, limit: warning, unit: 'mm', related: [other],
    point: [x IN overlap.point | x / subject._millimetres]
  }
  WHEN subject._volume IS NULL THEN
    // include: unmeasured
END AS finding
UNION ALL
WITH model WHERE model.collisions_undecided IS NOT NULL
RETURN model AS subject, {
  message: 'the search for solids that overlap did not finish: ' + model.collisions_undecided, undecided: true
} AS finding
