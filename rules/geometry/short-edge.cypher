// id: geometry.short-edge
// severity: warning
// source: ISO 10303-42, edge_curve; ISO 10303-59, short_length_edge
// title: An edge is long enough to mesh
// meaning: The edge is shorter than `short-edge` (0.01 mm). That is common and legal, so it is info; below the
//   file's uncertainty it is a warning, since importers may merge its ends. A degenerate edge, which stays at one
//   vertex as at the apex of a cone, is info.
// remedy: Remove the small feature, or merge the edge with its neighbour.
// needs: edge

// include: edges
// examined: subject
WITH * WHERE coalesce(subject._length < $limits.short_edge, true)
WITH subject, CASE WHEN subject._length < 1e-9
  THEN EXISTS { (subject)-[:edge_start]->()<-[:edge_end]-(subject) } END AS isDegenerate
RETURN subject, CASE
  WHEN subject._length < $limits.short_edge THEN {
    message: CASE
      WHEN isDegenerate THEN 'edge {subject} is degenerate: it stays at one vertex'
      ELSE 'edge {subject} is {value} long; the limit is {limit}' END,
    value: subject._length, limit: $limits.short_edge, unit: 'mm',
    severity: CASE WHEN isDegenerate OR subject._length >= subject._tolerance THEN 'info' END
  }
  WHEN subject._length IS NULL THEN
    // include: unmeasured
END AS finding
