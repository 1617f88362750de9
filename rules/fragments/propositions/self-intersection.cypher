// include: tested
WHERE {
  IP1: 'b_spline_curve', IP2: 'b_spline_surface', IP3: 'offset_curve_3d', IP4: 'offset_surface'
}[right($rule, 3)] IN labels(subject)
// examined: subject
WITH * WHERE test.result <> 'clear'
RETURN subject, {
  message: CASE WHEN subject:curve THEN 'curve' ELSE 'surface' END + ' {subject} ' + CASE test.result
    WHEN 'crosses' THEN 'intersects itself: '
    ELSE 'could not be tested for self-intersection: '
  END + test.reason,
  point: test.point,
  undecided: test.result = 'undecided',
  representation: holder
} AS finding
