// id: geometry.vertex-off-edge
// severity: error
// source: ISO 10303-42, edge_curve; ISO 10303-59, gap_between_vertex_and_edge
// title: A vertex lies on the curves of its edges
// meaning: The vertex is some way from the curve of an edge that ends there. It is an error above `gap-error` (0.1
//   mm) and a warning above `gap-warning` (0.01 mm). Both limits shrink for a shape less than `small-shape` (10 mm)
//   across. A gap within the file's own uncertainty is reported only above `gap-error`, and as a warning.
// remedy: Move the vertex or the curve in the CAD system, or export with a finer tolerance.
// needs: edge

// include: edges
MATCH (subject)-[end:edge_start|edge_end]->(vertex)
// examined: vertex
WITH * WHERE NOT coalesce(subject._gap <= subject._tolerance AND subject._gap <= $limits.gap_error, false)
// include: gap-limits
WITH subject, vertex, warning, error, subject._vertex_gaps[CASE type(end) WHEN 'edge_start' THEN 0 ELSE 1 END] AS gap
WITH vertex, CASE
  WHEN gap > warning THEN {
    message: 'vertex {subject} is {value} off the curve of edge #' + subject._id + '; the limit is {limit}',
    value: gap, limit: CASE WHEN gap > error THEN error ELSE warning END, unit: 'mm', related: [subject],
    severity: CASE WHEN gap <= error THEN 'warning' END
  }
  WHEN subject._gap IS NULL THEN {
    message: 'edge #' + subject._id + ' at vertex {subject} could not be measured: ' +
      coalesce(subject._unmeasured, 'its geometry cannot be computed'),
    undecided: true, cause: coalesce(subject._cause, subject._id)
  }
END AS finding
RETURN vertex AS subject, finding
