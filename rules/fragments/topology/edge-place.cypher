// Where `edge` lies, as numbers that are equal for two edges on top of each other. The ends alone would
// not do: the two halves of a circle share theirs.
WITH edge, coalesce(model.tolerance, 0) * 10 + 1e-4 / coalesce(model.millimetres, 1) AS cell,
  COLLECT {
    MATCH (edge)-[end:edge_start|edge_end|ENDS_AT]->()-[:vertex_geometry*0..1]->(point)
    WITH end, point WHERE point.coordinates IS :: LIST<FLOAT | INTEGER> NOT NULL
    RETURN point.coordinates ORDER BY type(end) DESC
  } AS ends,
  [(edge)-[:edge_geometry]->(own) | coalesce([(own)-[:curve_3d]->(inner) | inner][0], own)][0] AS curve
// The odd shift keeps round numbers away from the borders of the cells.
WITH edge, cell, curve, [end IN ends | [x IN end | floor(x / cell + 0.37)]] AS ends,
  [(curve)-[:position]->()-[:location]->(centre) | toFloatList([] + centre.coordinates)][0] AS centre,
  [(curve)-[:position]->()-[:axis]->(axis) | toFloatList([] + axis.direction_ratios)][0] AS axis,
  [(curve)-[:control_points_list|points]->(point) | toFloatList([] + point.coordinates)] AS points
WITH edge, CASE
  WHEN size(ends) < 2 THEN null
  WHEN curve:circle AND ends[0] = ends[1]
  THEN [x IN centre + toFloatOrNull(curve.radius) | floor(x / cell + 0.37)]
  ELSE CASE WHEN ends[0] < ends[1] THEN ends ELSE reverse(ends) END + CASE
    WHEN curve:conic AND ends[0] <> ends[1] THEN
      [x IN centre | floor(x / cell + 0.37)] + [x IN coalesce(axis, [0, 0, 1]) |
        sign(round(x, 3)) * CASE WHEN (ends[0] < ends[1]) = edge.same_sense THEN 1 ELSE -1 END]
    WHEN size(points) > 2 THEN [i IN [0, 1, 2] |
      floor(reduce(sum = 0.0, point IN points | sum + point[i]) / size(points) / cell + 0.37)]
    ELSE []
  END
END AS place
