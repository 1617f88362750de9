// id: pmi.dimension-contradicted
// severity: warning
// source: stepgraph
// title: The faces have the diameter, the radius or the distance that their dimension states
// meaning: What stepgraph measures on the faces is neither the nominal value, to the digits that are stated, nor
//   within the bounds or limits. One with neither may differ by 1%, unless basic. Either the model was changed and its
//   dimension was not, or the dimension is attached to the wrong faces. A diameter must hold on every axis that it
//   names, for one of the faces there. A distance is measured only between two parallel planes.
// remedy: Correct the model or the dimension, whichever is out of date.
// needs: dimensional_size dimensional_location
// conformance: never

MATCH (model)-[:HAS_PMI]->(subject) WHERE subject:dimensional_size|dimensional_location
MATCH (subject)-[link:APPLIES_TO]->(item)
WHERE link.measured_mm IS NOT NULL AND coalesce(subject._value_mm, subject._limits_mm) IS NOT NULL
WITH subject, item, link.measured_mm AS measured, subject._value_mm AS nominal, coalesce(subject._limits_mm,
  [bound IN subject._bounds_mm | subject._value_mm + bound],
  [0.0, subject._value_mm][..CASE WHEN 'maximum' IN subject._modifiers THEN 2 END],
  [subject._value_mm, 1e300][..CASE WHEN 'minimum' IN subject._modifiers THEN 2 END],
  [share IN CASE WHEN subject._basic THEN [1.0, 1.0] ELSE [0.99, 1.01] END | share * subject._value_mm]) AS range,
  // A surface is recognised to 0.002 mm, and a diameter or a distance has two sides.
  0.004 + 2 * coalesce(item._gap, 0.0) AS noise
// examined: subject
WITH * WHERE (measured < range[0] - noise AND measured < range[1] - noise
    OR measured > range[0] + noise AND measured > range[1] + noise)
  AND coalesce(abs(measured - nominal) > subject._rounding_mm + noise, true)
WITH subject, {
  message: 'dimension {subject} states ' + subject._callout +
    CASE subject._unit WHEN 'millimetre' THEN '' ELSE ', which is ' + subject._metric_callout END +
    ', but {value} is measured at {related}',
  value: measured, limit: CASE WHEN abs(measured - range[0]) < abs(measured - range[1]) THEN range[0] ELSE range[1] END,
  unit: 'mm', related: [item]
} AS fault
// include: annotation-finding
