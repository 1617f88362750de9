// id: geometry.void-outside
// severity: error
// source: ISO 10303-42, brep_with_voids; ISO 10303-59, wrongly_placed_void
// title: Each void of a solid lies inside its outer shell
// meaning: Some of a void is outside the outer shell, by more than `gap-warning` (0.01 mm), the file's uncertainty,
//   and twice the solid's gaps. About thirty points of each void are tested, its extremes among them. `--thorough`
//   also finds a void that cuts the shell between those.
// remedy: Make the void a solid of its own, or move it inside.
// needs: brep_with_voids

// include: solids
WHERE subject:brep_with_voids
// include: gap-limits
UNWIND range(0, coalesce(size(subject._void_shells), 1) - 1) AS i
WITH subject, i, subject._void_shells[i] AS void, subject._void_distances[i] AS distance,
  CASE WHEN 2 * subject._gap > warning THEN 2 * subject._gap ELSE warning END AS limit
RETURN subject, CASE
  WHEN isNaN(distance) THEN {
    message: 'it could not be told whether void #' + void + ' is inside solid {subject}', undecided: true, cause: void
  }
  WHEN distance > limit THEN {
    message: 'void #' + void + ' of solid {subject} reaches {value} outside its outer shell; the limit is {limit}',
    value: distance, limit: limit, unit: 'mm', related: [void],
    point: [x IN subject._void_points[3 * i..3 * i + 3] | x / subject._millimetres],
    severity: CASE WHEN distance <= subject._tolerance THEN 'warning' END
  }
  WHEN subject._volume IS NULL THEN
    // include: unmeasured
END AS finding
