// The `fingerprint` of `representation`, from its edges (docs/audit.md); null if they have no extent.
// Edges that coincide count once and seams not at all, so that turning a face over, unstitching it or
// leaving it out changes nothing. The odd shifts keep round numbers away from the borders of the cells.
CALL (representation) {
  WITH coalesce([(representation)-[:context_of_items]->(context) | context._millimetres][0], 1.0) AS unit
  MATCH (representation)-[:HAS_FACE_SET]->()-[:HAS_FACE]->(face)-[use:USES_EDGE]->(edge)
  WITH unit, face, edge, count(DISTINCT use) AS uses WHERE uses = 1
  WITH DISTINCT unit, edge
  WITH unit,
    [(edge)-[:edge_start|edge_end|ENDS_AT]->()-[:vertex_geometry*0..1]->(point) WHERE point.coordinates IS NOT NULL
      | [x IN toFloatList([] + point.coordinates) WHERE abs(x) < 1e100 | x * unit]] AS ends,
    [(edge)-[:edge_geometry]->(curve) | coalesce([(curve)-[:curve_3d]->(inner) | inner][0], curve)][0] AS curve
  WITH ends, coalesce(curve:line OR curve IS NULL, true) AS straight,
    coalesce(toFloatOrNull(toStringOrNull(coalesce(curve.radius, curve.semi_axis_1))), 0) * unit AS radius
  WHERE size(ends) = 2 AND size(ends[0]) = 3 AND size(ends[1]) = 3
  WITH straight, radius, CASE WHEN ends[0] < ends[1] THEN ends ELSE reverse(ends) END AS ends
  WITH straight, radius, ends, [end IN ends | [x IN end | floor(x * 1e4 + 0.37)]] AS cells
  WITH straight, CASE WHEN cells[0] < cells[1] THEN cells ELSE reverse(cells) END AS cells,
    floor(radius * 1e4 + 0.37) AS radiusCell, min(ends) AS ends, min(radius) AS radius
  WITH count(*) AS edges, count(CASE WHEN straight THEN 1 END) AS lines, sum(abs(radius)) AS radii,
    sum(sqrt(reduce(sum = 0.0, i IN [0, 1, 2] | sum + (ends[0][i] - ends[1][i]) ^ 2))) AS chords,
    collect(ends) AS allEnds
  UNWIND allEnds AS ends
  UNWIND ends AS end
  WITH edges, lines, radii, chords, [x IN end | floor(x * 1e4 + 0.37)] AS cell, min(end) AS corner
  WITH edges, lines, radii, chords, collect(corner) AS corners,
    [avg(corner[0]), avg(corner[1]), avg(corner[2])] AS centre
  UNWIND corners AS corner
  WITH edges, lines, radii, chords, [i IN [0, 1, 2] | corner[i] - centre[i]] AS arm
  WITH *, sqrt(arm[0] ^ 2 + arm[1] ^ 2 + arm[2] ^ 2) AS reach
  // No rotation changes the distances from the centre, or the norm of the corners' covariance.
  WITH edges, lines, radii, (chords + radii) / edges AS size, count(*) AS corners,
    [min(reach), avg(reach), max(reach), (avg(arm[0] ^ 2) ^ 2 + avg(arm[1] ^ 2) ^ 2 + avg(arm[2] ^ 2) ^ 2 +
      2 * (avg(arm[0] * arm[1]) ^ 2 + avg(arm[1] * arm[2]) ^ 2 + avg(arm[2] * arm[0]) ^ 2)) ^ 0.25] AS spreads
  WHERE size > 0
  WITH [corners, edges, lines, floor(log(size) * 1e4 + 0.37)] +
    [x IN spreads + [radii / edges] | floor(x / (size + spreads[2]) * 1e4 + 0.37)] AS numbers
  RETURN min(reduce(text = toString(numbers[0]), x IN numbers[1..] | text + ' ' + toString(toInteger(x))))
    AS fingerprint
}
