// Rows for what a model holds, or should hold, that nothing measures. It follows a UNION ALL.
WITH model WHERE NOT model.complete
RETURN model AS subject, {message: 'part of the file could not be read, and so not measured', undecided: true} AS finding
UNION ALL
MATCH (model)-[:HAS_EXTERNAL_REFERENCE]->(subject)
WHERE subject._hollow AND NOT any(file IN [(subject)-[:RESOLVES_TO]->(other) | other] WHERE file.readable)
RETURN subject, {
  message: 'the shape in "' + left(coalesce(subject._names[0], ''), 300) + '", which {subject} names, was not read',
  undecided: true
} AS finding
UNION ALL
// include: shapes
MATCH (shape)-[:items]->(item)
UNWIND [item] + [(item)-[:elements]->(member) WHERE member:bounded_surface | member] AS subject
WITH subject
WHERE subject:(solid_model&!manifold_solid_brep)|bounded_surface|!(representation_item|placement)
RETURN subject, {
  message: subject._entity + ' {subject} is of a kind that cannot be measured', undecided: true
} AS finding
