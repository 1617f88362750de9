// id: pmi.no-magnitude
// severity: warning
// source: ISO 10303-47, geometric_tolerance; ASME Y14.5
// title: A tolerance has a magnitude above 0
// meaning: The tolerance has no value, or one of 0. A value of 0 is right beside a maximum or least material
//   modifier, which gives a bonus. A zone that is not uniform needs no value.
// remedy: Give the tolerance its value, or its material modifier.
// needs: geometric_tolerance
// conformance: never

MATCH (model)-[:HAS_PMI]->(subject) WHERE subject:geometric_tolerance
// examined: subject
WITH * WHERE coalesce(subject._value, 0) = 0 AND NOT 'non_uniform' IN subject._modifiers
  AND (subject._value IS NULL OR none(modifier IN subject._modifiers WHERE modifier CONTAINS 'material'))
WITH subject, {message: 'tolerance {subject} ' +
  CASE WHEN subject._value IS NULL THEN 'has no magnitude' ELSE 'is 0, without a material modifier' END +
  ': ' + subject._callout} AS fault
// include: annotation-finding
