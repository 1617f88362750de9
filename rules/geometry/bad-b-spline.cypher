// id: geometry.bad-b-spline
// severity: error
// source: ISO 10303-42, b_spline_curve_with_knots, b_spline_surface_with_knots and their rational forms; ISO
//   10303-59, erroneous_b_spline_curve_definition and erroneous_b_spline_surface_definition
// title: The degree, knots, control points and weights of a B-spline fit together
// meaning: The knots must increase. Their multiplicities must add up to the number of control points plus the
//   degree plus 1, and none may exceed the degree, or the degree plus 1 at an end. Each control point needs one
//   positive weight. Importers drop what rests on such a curve or surface. It is a warning if no shape uses it.
// remedy: Export the model again, or rebuild the curve or surface.
// needs: b_spline_curve b_spline_surface

// include: instances
  AND subject:b_spline_curve|b_spline_surface
WITH subject, subject._control_points_list_rows AS rows, toFloatList([] + subject.weights_data) AS weights,
  CASE WHEN subject._unresolved IS NULL THEN nullIf(COUNT { (subject)-[:control_points_list]->() }, 0) END AS points
WITH subject, rows, weights, points, [axis IN CASE WHEN subject:b_spline_curve
  THEN [['', subject.degree, points, subject.knots, subject.knot_multiplicities]]
  ELSE [[' in u', subject.u_degree, size(rows), subject.u_knots, subject.u_multiplicities],
    [' in v', subject.v_degree, rows[0], subject.v_knots, subject.v_multiplicities]] END | {
  name: axis[0], degree: toIntegerOrNull(axis[1]), points: axis[2],
  knots: toFloatList([] + axis[3]), times: toIntegerList([] + axis[4]),
  sum: reduce(sum = 0.0, times IN toFloatList([] + axis[4]) | sum + times)
}] AS axes
WITH subject, [fault IN [
  CASE
    WHEN any(row IN rows WHERE row <> rows[0]) THEN 'its rows of control points differ in length'
    WHEN size(weights) <> points OR subject._weights_data_rows <> rows
      THEN 'its ' + size(weights) + ' weights do not match its ' + points + ' control points'
    WHEN any(weight IN weights WHERE weight <= 0)
      THEN 'it has the weight ' + [weight IN weights WHERE weight <= 0][0] + ', and weights must be above 0'
  END
] + [a IN axes | CASE
  WHEN a.degree < 1 THEN 'its degree is ' + a.degree + ', and must be at least 1'
  WHEN a.degree >= a.points THEN a.points + ' control points are too few for degree ' + a.degree
  WHEN subject:bezier_curve|bezier_surface AND (a.points - 1) % a.degree <> 0
    THEN a.points + ' control points make no whole Bezier spans of degree ' + a.degree
  WHEN size(a.knots) <> size(a.times)
    THEN 'it has ' + size(a.knots) + ' knots but ' + size(a.times) + ' multiplicities'
  WHEN a.sum <> a.points + a.degree + 1 THEN 'its multiplicities add up to ' + toIntegerOrNull(a.sum) +
    ', but degree ' + a.degree + ' and ' + a.points + ' control points need ' + (a.points + a.degree + 1)
  ELSE [fault IN [i IN range(0, coalesce(size(a.knots), 0) - 1) | CASE
    WHEN i > 0 AND a.knots[i] <= a.knots[i - 1]
      THEN 'its knots do not increase: ' + a.knots[i] + ' follows ' + a.knots[i - 1]
    WHEN NOT 1 <= a.times[i] <= a.degree + CASE WHEN i IN [0, size(a.knots) - 1] THEN 1 ELSE 0 END
      THEN 'degree ' + a.degree + ' does not allow the multiplicity ' + a.times[i] + ' of the knot ' + a.knots[i]
  END] WHERE fault IS NOT NULL][0]
END + a.name] WHERE fault IS NOT NULL][0] AS fault
// examined: subject
WITH * WHERE fault IS NOT NULL
// include: shape-contexts
RETURN subject, {
  message: 'B-spline ' + CASE WHEN subject:curve THEN 'curve' ELSE 'surface' END + ' {subject} is ill-defined: ' + fault,
  severity: CASE WHEN NOT isUsed THEN 'warning' END
} AS finding
