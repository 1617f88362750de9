// id: 511.WR9
// severity: warning
// source: ISO 10303-511, advanced_face WR9
// title: A surface curve is associated with pcurves only
// meaning: The associated geometry of an edge's surface_curve holds pcurves, not bare surfaces. Importers use
//   the 3D curve and read such an edge, so it is a warning. The representation does not conform.
// remedy: Write the pcurves, or use the 3D curve alone.
// needs: surface_curve
// conformance: always

// include: advanced-faces
MATCH (face)-[:USES_EDGE]->(edge)
WITH DISTINCT edge
MATCH (edge)-[:edge_geometry]->(subject)-[:associated_geometry]->(associated)
WITH subject, collect(CASE WHEN NOT associated:pcurve THEN associated END) AS others
// examined: subject
WITH * WHERE size(others) > 0
RETURN subject, {
  message: 'surface curve {subject} is associated with geometry that is no pcurve: {related}',
  related: others
} AS finding
