// id: pmi.datum-forbidden
// severity: error
// source: ISO 10303-519; ISO 1101
// title: A tolerance of form names no datum
// meaning: Flatness, straightness, roundness and cylindricity compare a feature only with itself.
// remedy: Remove the datum, or use a tolerance of orientation or location.
// needs: geometric_tolerance
// conformance: never

MATCH (model)-[:HAS_PMI]->(subject) WHERE subject:flatness_tolerance|straightness_tolerance|roundness_tolerance|cylindricity_tolerance
// examined: subject
WITH * WHERE subject._datums <> []
WITH subject, {message: 'the ' + subject._type + ' tolerance {subject} names a datum: ' + subject._callout} AS fault
// include: annotation-finding
