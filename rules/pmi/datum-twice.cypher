// id: pmi.datum-twice
// severity: warning
// source: ISO 5459; ASME Y14.5
// title: A frame names each datum once
// meaning: A datum stands twice in one frame, where its second place constrains nothing more. A datum may stand both
//   alone and in a common datum, as in A-B | A.
// remedy: Name the datum that was meant.
// needs: geometric_tolerance
// conformance: never

MATCH (model)-[:HAS_PMI]->(subject) WHERE subject:geometric_tolerance
MATCH (subject)-[link:TO_DATUM]->(datum)
WITH subject, datum.identification AS letter, collect(subject._datums[link.precedence - 1]) AS compartments
// examined: subject
WITH * WHERE letter <> '' AND any(own IN compartments WHERE size([each IN compartments WHERE each = own]) > 1)
WITH subject, {message: 'tolerance {subject} names a datum twice: ' + subject._callout} AS fault
// include: annotation-finding
