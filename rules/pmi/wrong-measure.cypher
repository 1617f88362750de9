// id: pmi.wrong-measure
// severity: warning
// source: ISO 10303-47; CAx-IF, Recommended Practices for PMI
// title: An angle is stated in a unit of angle, and all else in a unit of length
// meaning: A value has a unit of the wrong kind, or none whose size is known.
// remedy: Report it to the maker of the exporter.
// needs: geometric_tolerance dimensional_size dimensional_location
// conformance: never
// hides: dimensions

MATCH (model)-[:HAS_PMI]->(subject) WHERE subject:geometric_tolerance|dimensional_size|dimensional_location
MATCH (subject)-[link:HAS_VALUE]->(measure) WHERE NOT link.role STARTS WITH 'per'
WITH *, CASE subject._type WHEN 'angle' THEN 'angle' ELSE 'length' END AS quantity
// examined: subject
WITH * WHERE coalesce(link.quantity <> quantity, true)
WITH subject, {message: 'the value #' + measure._id + ' of {subject} is in no known unit of ' + quantity + ': ' +
  subject._callout} AS fault
// include: annotation-finding
