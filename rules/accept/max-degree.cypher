// id: accept.max-degree
// severity: error
// source: Your settings; ISO 10303-59, excessively_high_degree_curve and
//   excessively_high_degree_surface
// title: No spline has a degree above `max-degree`
// meaning: A B-spline curve or surface that a shape uses has a higher degree than the limit.
// remedy: Export with a lower degree, or rebuild the curve or surface.

WITH model WHERE 'b_spline_curve' IN model.labels OR 'b_spline_surface' IN model.labels
// include: instances
  AND subject:b_spline_curve|b_spline_surface
WITH subject, toIntegerOrNull(CASE WHEN subject:b_spline_curve THEN subject.degree
  WHEN subject.u_degree < subject.v_degree THEN subject.v_degree
  WHEN subject.u_degree >= subject.v_degree THEN subject.u_degree END) AS degree
CALL (subject, degree) {
  WITH subject WHERE NOT coalesce(degree <= $accept.max_degree, false)
  // include: shape-contexts
  RETURN count(CASE WHEN isUsed THEN 1 END) > 0 AS isFaulty
}
RETURN subject, CASE
  WHEN NOT isFaulty THEN null
  WHEN degree IS NULL THEN {message: 'B-spline {subject} has no degree that can be read', undecided: true}
  ELSE {
    message: 'B-spline {subject} has the degree {value}; the limit is {limit}',
    value: degree, limit: $accept.max_degree
  }
END AS finding
UNION ALL
// include: unmeasurable
