// id: pmi.no-feature
// severity: warning
// source: ISO 10303-47, shape_aspect
// title: Each dimension and tolerance leads to a face, an edge or other geometry
// meaning: Nothing in the file ties it to the shape, so a program cannot tell what it is about. For a location, that
//   holds of one of its two ends.
// remedy: Attach it to its faces in the CAD system, and export again.
// needs: geometric_tolerance dimensional_size dimensional_location
// conformance: never
// hides: dimensions

MATCH (model)-[:HAS_PMI]->(subject) WHERE subject:geometric_tolerance|dimensional_size|dimensional_location
WITH subject, [(subject)-[link:APPLIES_TO]->() | coalesce(link.ends, [])] AS ends
// examined: subject
WITH * WHERE ends = [] AND NOT 'all_over' IN subject._modifiers
  OR subject:dimensional_location AND any(end IN [1, 2] WHERE none(some IN ends WHERE end IN some))
WITH subject, {message: CASE ends WHEN [] THEN '' ELSE 'one end of ' END +
  CASE WHEN subject:geometric_tolerance THEN 'tolerance' ELSE 'dimension' END +
  ' {subject} leads to no geometry: ' + subject._callout} AS fault
// include: annotation-finding
