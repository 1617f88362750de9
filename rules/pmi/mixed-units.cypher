// id: pmi.mixed-units
// severity: warning
// source: CAx-IF, Recommended Practices for PMI
// title: The dimensions and tolerances of a part share one unit of length
// meaning: A value is in another unit than most dimensions of its part, or than most tolerances if there are no
//   dimensions. That is legal, but mostly a number that was meant in inches is labelled as millimetres, or the
//   reverse. It is then wrong by a factor of 25.4.
// remedy: Compare the value with the drawing, and export again in one unit.
// needs: geometric_tolerance dimensional_size dimensional_location
// conformance: never

MATCH (model)-[:HAS_PMI]->(subject) WHERE subject:geometric_tolerance|dimensional_size|dimensional_location
MATCH (subject)-[link:HAS_VALUE {quantity: 'length'}]->()
WITH subject._part AS part, link.unit AS unit, collect(DISTINCT subject) AS subjects
ORDER BY size([each IN subjects WHERE each:!geometric_tolerance]) DESC, size(subjects) DESC, unit
WITH part, collect({unit: unit, subjects: subjects}) AS groups
UNWIND groups AS group
UNWIND group.subjects AS subject
WITH subject, group.unit AS unit, groups[0].unit AS usual
// examined: subject
WITH * WHERE unit <> usual
WITH subject, {message: CASE WHEN subject:geometric_tolerance THEN 'tolerance' ELSE 'dimension' END +
  ' {subject} has a value in the unit ' + unit + ', but its part is dimensioned in the unit ' + usual} AS fault
// include: annotation-finding
