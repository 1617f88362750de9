// id: pmi.datum-missing
// severity: error
// source: ISO 10303-519; ISO 1101
// title: A tolerance of orientation, runout, coaxiality or symmetry names a datum
// meaning: Angularity, parallelism, perpendicularity, both runouts, coaxiality, concentricity and symmetry hold
//   against a datum, and mean nothing without one.
// remedy: Add the datum to the frame.
// needs: geometric_tolerance
// conformance: never

MATCH (model)-[:HAS_PMI]->(subject) WHERE subject:angularity_tolerance|parallelism_tolerance|perpendicularity_tolerance|circular_runout_tolerance|
  total_runout_tolerance|coaxiality_tolerance|concentricity_tolerance|symmetry_tolerance
// examined: subject
WITH * WHERE NOT EXISTS { (subject)-[:TO_DATUM]->() }
WITH subject, {
  message: 'the ' + replace(subject._type, '_', ' ') + ' tolerance {subject} names no datum: ' + subject._callout,
  undecided: subject._unresolved IS NOT NULL OR subject._datums <> []
} AS fault
// include: annotation-finding
