// id: accept.max-gap
// severity: error
// source: Your settings; ISO 10303-59, gap_between_vertex_and_edge, gap_between_vertex_and_base_surface and
//   gap_between_edge_and_base_surface
// title: No gap is wider than `max-gap`
// meaning: A vertex lies off the curve of an edge, or an edge or a vertex off the surface of a face, by more than the
//   limit. The file's uncertainty and the size of the shape do not count. A vertex that is off its edges gets one
//   finding, which stands for its faces too.
// remedy: Sew or rebuild the faces at this place, and export with a finer tolerance.
// covers: geometry.vertex-off-edge geometry.edge-off-face

// include: edges
MATCH (subject)-[end:edge_start|edge_end]->(vertex)
WITH subject, vertex, subject._vertex_gaps[CASE type(end) WHEN 'edge_start' THEN 0 ELSE 1 END] AS gap
RETURN CASE WHEN subject._gap IS NULL THEN subject ELSE vertex END AS subject, CASE
  WHEN gap > $accept.max_gap THEN {
    message: 'vertex {subject} is {value} off the curve of edge #' + subject._id + '; the limit is {limit}',
    value: gap, limit: $accept.max_gap, unit: 'mm',
    related: [subject] + [(vertex)<-[:HAS_VERTEX]-(face) WHERE face._gap_from = vertex._id | face]
  }
  WHEN subject._gap IS NULL THEN
    // include: unmeasured
END AS finding
UNION ALL
// include: faces
RETURN subject, CASE
  WHEN subject._gap IS NULL THEN
    // include: unmeasured
  WHEN subject._gap > $accept.max_gap AND NOT EXISTS {
    MATCH (subject)-[:HAS_VERTEX]->(vertex)<-[end:edge_start|edge_end]-(edge) WHERE vertex._id = subject._gap_from
      AND edge._vertex_gaps[CASE type(end) WHEN 'edge_start' THEN 0 ELSE 1 END] >= subject._gap - 1e-6
  } THEN {
    message: coalesce(subject._gap_kind + ' #' + subject._gap_from, 'the side of a poly loop') +
      ' is {value} off the surface of face {subject}; the limit is {limit}',
    value: subject._gap, limit: $accept.max_gap, unit: 'mm',
    point: [x IN subject._gap_point | x / subject._millimetres], related: [subject._gap_from]
  }
END AS finding
UNION ALL
// include: unmeasurable
