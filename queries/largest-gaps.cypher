// title: The faces and edges with the largest gaps
// meaning: The gap of a face is from its edges and vertices to its surface, and that of an edge from its vertices
//   to its curve. `tolerance_mm` is the uncertainty that the file states.
// param: count (integer, default 20) how many to list

// include: features
WITH model, feature, role WHERE feature._gap > 0
RETURN model.name AS model, role, feature._id AS instance, feature._line AS line, feature._kind AS kind,
  round(feature._gap, 9) AS gap_mm, round(feature._tolerance, 12) AS tolerance_mm
ORDER BY gap_mm DESC, model, instance LIMIT $count
