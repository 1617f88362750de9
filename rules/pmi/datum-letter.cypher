// id: pmi.datum-letter
// severity: warning
// source: ISO 10303-47, datum UR1
// title: Each datum of a part has a letter of its own
// meaning: A datum has no letter, or the letter of another datum of the same part. A reader cannot tell which one a
//   frame means.
// remedy: Give each datum its own letter.
// needs: datum
// conformance: never

MATCH (model)-[:HAS_PMI]->(subject) WHERE subject:datum
WITH trim(coalesce(toStringOrNull(subject.identification), '')) AS letter,
  [(subject)-[:of_shape]->(shape) | shape._id] AS shapes, subject ORDER BY subject._id
WITH letter, shapes, collect(subject) AS datums
UNWIND datums AS subject
// examined: subject
WITH * WHERE letter = '' OR subject <> datums[0]
WITH subject, {message: 'datum {subject} has ' +
  CASE letter WHEN '' THEN 'no letter' ELSE 'the letter ' + letter + ', as #' + datums[0]._id + ' has' END} AS fault
// include: annotation-finding
