// id: pmi.no-value
// severity: warning
// source: CAx-IF, Recommended Practices for PMI
// title: A dimension has a nominal value
// meaning: A program that reads the file gets no number for the dimension, whatever its annotation shows. It is info
//   if the dimension has its two limits.
// remedy: Export again with semantic PMI, or give the dimension its value.
// needs: dimensional_size dimensional_location
// conformance: never
// hides: dimensions

MATCH (model)-[:HAS_PMI]->(subject) WHERE subject:dimensional_size|dimensional_location
// examined: subject
WITH * WHERE subject._value IS NULL
WITH subject, {
  message: 'dimension {subject} (' + subject._type + ') has ' +
    CASE WHEN subject._limits IS NULL THEN 'no value' ELSE 'limits, but no nominal value' END,
  severity: CASE WHEN subject._limits IS NOT NULL THEN 'info' END
} AS fault
// include: annotation-finding
