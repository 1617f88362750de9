// id: pmi.bounds-out-of-order
// severity: warning
// source: ISO 10303-47, tolerance_value WR1
// title: The lower bound or limit of a dimension is below the upper one
// meaning: The two are swapped or equal. Readers differ in what they make of that: some turn them round, and some
//   take the dimension for one that cannot be met. Some exporters swap them as a habit.
// remedy: Report it to the maker of the exporter, and tell whoever reads the file.
// needs: dimensional_size dimensional_location
// conformance: never

MATCH (model)-[:HAS_PMI]->(subject) WHERE subject:dimensional_size|dimensional_location
UNWIND [
  {name: 'bounds', pair: coalesce(subject._bounds_mm, subject._bounds_degrees, subject._bounds)},
  {name: 'limits', pair: coalesce(subject._limits_mm, subject._limits_degrees, subject._limits)}
] AS range
WITH subject, range WHERE range.pair IS NOT NULL
// examined: subject
WITH * WHERE range.pair[0] >= range.pair[1]
WITH subject, {message: 'the ' + range.name + ' of dimension {subject} are ' +
  CASE WHEN range.pair[0] = range.pair[1] THEN 'equal' ELSE 'swapped' END + ': ' + subject._callout} AS fault
// include: annotation-finding
