// title: Surface and curve types by part
// meaning: How many faces of a part lie on each type of surface, and how many edges on each type of curve. For a
//   surface curve, the type is that of its curve in space.

// include: face-sets
MATCH (shell)-[:HAS_FACE]->(face)
CALL (face) {
  MATCH (face)-[:face_geometry]->(geometry)
  RETURN 'surface' AS kind, face AS user, geometry
  UNION
  MATCH (face)-[:USES_EDGE]->(edge)-[:edge_geometry]->(curve)
  RETURN 'curve' AS kind, edge AS user, coalesce([(curve)-[:curve_3d]->(inner) | inner][0], curve) AS geometry
}
WITH model, part, kind, CASE
  WHEN geometry:rational_b_spline_curve|rational_b_spline_surface THEN 'rational_b_spline_' + kind
  ELSE geometry._entity
END AS type, count(DISTINCT user) AS count
RETURN model.name AS model, part, kind, type, count
ORDER BY model, part, kind DESC, count DESC, type
