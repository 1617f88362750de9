// id: accept.min-edge
// severity: error
// source: Your settings; ISO 10303-59, short_length_edge
// title: No edge is shorter than `min-edge`
// meaning: The edge is shorter than the limit. A degenerate edge, which stays at one vertex as at the apex of a cone,
//   does not count. For the sides of poly loops, which are no instances, the subject is the face.
// remedy: Remove the small feature, or merge the edge with its neighbour.
// covers: geometry.short-edge

// include: edges
RETURN subject, CASE
  WHEN subject._length IS NULL THEN
    // include: unmeasured
  WHEN subject._length < $accept.min_edge
    AND NOT (subject._length < 1e-9 AND EXISTS { (subject)-[:edge_start]->()<-[:edge_end]-(subject) }) THEN {
    message: 'edge {subject} is {value} long; the limit is {limit}',
    value: subject._length, limit: $accept.min_edge, unit: 'mm'
  }
END AS finding
UNION ALL
WITH model WHERE 'poly_loop' IN model.labels
// include: faces
MATCH (subject)-[:USES_EDGE]->(side) WHERE side:PolyEdge
WITH subject, [(side)-[:ENDS_AT]->(point) | toFloatList([] + point.coordinates)] AS ends
WITH subject, min(round(subject._millimetres *
  sqrt(reduce(sum = 0.0, i IN [0, 1, 2] | sum + (ends[0][i] - ends[-1][i]) ^ 2)), 9)) AS length
RETURN subject, CASE
  WHEN length IS NULL OR subject._area IS NULL THEN
    // include: unmeasured
  WHEN length < $accept.min_edge THEN {
    message: 'a side of face {subject} is {value} long; the limit is {limit}',
    value: length, limit: $accept.min_edge, unit: 'mm'
  }
END AS finding
UNION ALL
// include: unmeasurable-faces
