// Stores the `occurrences` of a `component` in an `assembly`: each a `node`, and the `ends` of its move.
// Those are the two placements, and then their two representations where a relationship names them.
WITH assembly, component, occurrences,
  [end IN [component, assembly] | [(end)-[:formation]->()-[:of_product]->(product) | product][0]] AS products,
  [end IN [component, assembly] |
    [(end)-[:HAS_SHAPE]->()-[:context_of_items]->(context) | context._millimetres][0]] AS units
UNWIND occurrences AS occurrence
WITH assembly, component, products, units, occurrence.node AS node, occurrence.ends AS ends
WITH assembly, component, products, node, ends,
  coalesce([(node)-[:quantity]->(measure) | toFloatOrNull(measure.value_component)][0], 1.0) AS quantity,
  COLLECT {
    UNWIND [0, 1] AS i
    WITH i, ends[i] AS placement, ends[i + 2] AS shape
    WITH i, placement,
      coalesce([(shape)-[:context_of_items]->(context) | context._millimetres][0], units[i], units[1], 1.0) AS unit,
      CASE WHEN placement.scale IS NULL THEN 1.0 WHEN placement.scale > 0 THEN placement.scale END AS scale,
      [value IN [
        // An operator that relates two representations has no placement opposite it.
        CASE WHEN placement IS NULL AND shape IS NOT NULL THEN [0, 0, 0]
          ELSE [(placement)-[:location|local_origin]->(point) | point.coordinates][0] END,
        coalesce([(placement)-[:axis|axis3]->(direction) | direction.direction_ratios][0], [0, 0, 1]),
        [(placement)-[:ref_direction|axis1]->(direction) | direction.direction_ratios][0],
        [(placement)-[:axis2]->(direction) | direction.direction_ratios][0]
      ] | CASE WHEN value IS :: LIST<ANY> THEN (toFloatList(value) + [0.0])[..3] END] AS given
    // The axes are those of build_axes and base_axis in ISO 10303-42. The frame that is left scales inversely.
    WITH scale ^ (2 * i - 1) AS scale, [c IN given[0] | c * unit] AS origin,
      coalesce(given[2], CASE WHEN placement:cartesian_transformation_operator_2d AND given[3] IS NOT NULL
        THEN [given[3][1], -given[3][0], 0.0] END) AS r,
      coalesce(given[3], CASE WHEN placement:cartesian_transformation_operator_3d THEN [0, 1, 0] END, [0, 0, 0]) AS v,
      [c IN given[1] | c / sqrt(given[1][0] ^ 2 + given[1][1] ^ 2 + given[1][2] ^ 2)] AS z
    WITH scale, origin, v, z, coalesce(r, CASE abs(z[0]) WHEN 1.0 THEN [0.0, 1.0, 0.0] ELSE [1.0, 0.0, 0.0] END) AS r
    WITH scale, origin, v, z, [k IN [0, 1, 2] | r[k] - z[k] * (r[0] * z[0] + r[1] * z[1] + r[2] * z[2])] AS x
    WITH scale, origin, v, z, [c IN x | c / sqrt(x[0] ^ 2 + x[1] ^ 2 + x[2] ^ 2)] AS x
    WITH scale, origin, v, z, x,
      [k IN [0, 1, 2] | z[(k + 1) % 3] * x[(k + 2) % 3] - z[(k + 2) % 3] * x[(k + 1) % 3]] AS y
    // An operator mirrors if its second axis points against that of a right-handed frame.
    RETURN [x, CASE WHEN v[0] * y[0] + v[1] * y[1] + v[2] * y[2] < -1e-12 THEN [c IN y | -c] ELSE y END, z,
      origin, scale]
  } AS frames
WITH assembly, component, products, node, ends, quantity, frames[0][3] AS from, frames[1][3] AS to,
  [k IN range(0, 8) | reduce(sum = 0.0, axis IN [0, 1, 2] | sum + frames[1][axis][k / 3] * frames[0][axis][k % 3])
    * frames[0][4] * frames[1][4]] AS rotation
WITH assembly, component, products, node, ends, quantity, rotation,
  [k IN [0, 1, 2] | reduce(sum = to[k], j IN [0, 1, 2] | sum - rotation[3 * k + j] * from[j])] AS location
// A damaged placement gives null or NaN.
WITH assembly, component, products, node, ends, quantity, rotation, location,
  size([c IN location WHERE abs(c) < 1e300]) = 3 AS sound
WITH assembly, component, products, sum(quantity) AS quantity, collect([node, ends[0], ends[1], {
  occurrence: node._id,
  name: [name IN [node.reference_designator, node.name, node.id] WHERE trim(toStringOrNull(name)) <> ''][0],
  quantity:
    // include: whole
  ,
  location: CASE WHEN sound THEN location END,
  rotation: CASE WHEN sound THEN rotation END
}]) AS occurrences
CALL (assembly, component, products, quantity, occurrences) {
  CREATE (assembly)-[:MADE_OF {quantity:
    // include: whole
  }]->(component)
  WITH products[0] AS part, products[1] AS whole
  UNWIND occurrences AS occurrence
  WITH part, whole, occurrence[0] AS node, occurrence[1] AS from, occurrence[2] AS to, occurrence[3] AS facts
  FOREACH (end IN [each IN [from] WHERE each IS NOT NULL] | MERGE (node)-[:PLACED_FROM]->(end))
  FOREACH (end IN [each IN [to] WHERE each IS NOT NULL] | MERGE (node)-[:PLACED_AT]->(end))
  WITH part, whole, facts WHERE part IS NOT NULL AND whole IS NOT NULL
  CREATE (whole)-[link:HAS_COMPONENT]->(part) SET link = facts
} IN TRANSACTIONS OF 2000 ROWS
