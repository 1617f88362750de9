// The `noise` of a face `subject` whose loops have a fault: what is no wider than its gaps has no clear sides.
WITH *, CASE WHEN coalesce(subject._reversed_width, subject._crossing_width, subject._outside_width) IS NOT NULL
  THEN reduce(widest = subject._gap, gap IN [(subject)-[:USES_EDGE]->(edge) | edge._gap] + 1e-8 * subject._shape_size
    | CASE WHEN gap > widest THEN gap ELSE widest END)
END AS noise
