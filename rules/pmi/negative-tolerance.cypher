// id: pmi.negative-tolerance
// severity: error
// source: ISO 10303-47, geometric_tolerance WR1
// title: The magnitude of a tolerance is not negative
// meaning: A tolerance zone cannot be narrower than nothing, so no part could meet the tolerance.
// remedy: Correct the value in the CAD system, and export again.
// needs: geometric_tolerance
// conformance: never

MATCH (model)-[:HAS_PMI]->(subject) WHERE subject:geometric_tolerance
MATCH (subject)-[link:HAS_VALUE {role: 'magnitude'}]->(magnitude)
// examined: subject
WITH * WHERE link.value < 0
WITH subject, {
  message: 'the magnitude #' + magnitude._id + ' of tolerance {subject} is ' + link.value + ': ' + subject._callout,
  related: [magnitude] + [(subject)-[:APPLIES_TO]->(item) | item]
} AS fault
// include: annotation-finding
