// id: accept.no-clashes
// severity: error
// source: Your settings; ISO 10303-59, partly_overlapping_solids
// title: No two solids share volume, as the assembly places them
// meaning: A ball of more than 0.01 mm fits inside two solids. They may belong to two components, also in other
//   files, or to one part. Solids may touch. The subject is the occurrence that leads to the smaller solid, in the
//   lowest assembly that holds both, and the point is in that assembly's frame.
// remedy: Move the component, correct its mate, or cut the one solid with the other.
// covers: geometry.solids-overlap

// include: instances
MATCH (subject)-[clash:CLASHES]->(other) WHERE clash.depth > 0.01 AND model.clashed IS NOT NULL
WITH subject, clash, other, coalesce(subject._millimetres, model.millimetres, 1.0) AS millimetres
RETURN subject, {
  message: CASE WHEN subject:solid_model THEN 'solid' ELSE clash.names[0] END + ' {subject} runs into ' +
    CASE WHEN other:solid_model THEN 'solid' ELSE clash.names[1] END + ' {related}, by at least {value}',
  value: clash.depth, limit: 0.01, unit: 'mm', related: [other],
  point: [x IN clash.point | x / millimetres], place: clash.centroids
} AS finding
UNION ALL
WITH model, CASE WHEN model.clashed IS NULL THEN 'all of it, since its geometry cannot be computed'
  ELSE model.clashes_undecided END AS leftOut
WHERE leftOut IS NOT NULL OR model.placed_solids > 0
RETURN model AS subject, CASE WHEN leftOut IS NOT NULL THEN {
  message: 'the search for clashes had to leave out ' + leftOut, undecided: true
} END AS finding
