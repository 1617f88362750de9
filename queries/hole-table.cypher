// title: Each hole of each part, with its size, its place and how often it occurs
// meaning: One row for a hole, however many faces it has and however they are written. `diameter_mm` is that of its
//   narrowest stretch. `depth_mm` runs from the mouth to the far side, or in a blind hole to the end of its wall.
//   `position` is the middle of the mouth, and `axis` points into the hole, both in the frame of the part.
//   `quantity` is how often the model's assembly places that part. `dimensions` and `tolerances` are the hole's own,
//   if the file has semantic PMI.
// param: min (number, optional) the least diameter
// param: max (number, optional) the greatest diameter

// include: tops
MATCH (model)-[:REFERS_TO*0..]->(file)
WITH DISTINCT model, file
MATCH (file)-[:HAS_HOLE]->(hole)<-[:HAS_HOLE]-(body)
WHERE body <> file AND ($min IS NULL OR hole.diameter_mm >= $min) AND ($max IS NULL OR hole.diameter_mm <= $max)
// A location is the hole's own only if it is its depth.
WITH *, COLLECT {
  MATCH (hole)-[on:ON_FACE]->()<-[link:APPLIES_TO]-(pmi)
  WHERE pmi:!datum AND link.all_over IS NULL AND (pmi:!dimensional_location OR on.role = 'bottom')
  RETURN DISTINCT pmi ORDER BY pmi._id
} AS own
RETURN model.name AS model,
  // include: part-of-body
  AS part, hole.diameter_mm AS diameter_mm, hole.depth_mm AS depth_mm, hole.through AS through,
  [(body)<-[held:HOLDS]-(holder) WHERE holder = model | held.quantity][0] AS quantity,
  hole.position AS position, hole.axis AS axis,
  hole.counterbore_diameter_mm AS counterbore_diameter_mm, hole.counterbore_depth_mm AS counterbore_depth_mm,
  hole.countersink_diameter_mm AS countersink_diameter_mm, hole.countersink_degrees AS countersink_degrees,
  hole.faces AS faces, file.name AS file, body._id AS solid,
  [pmi IN own WHERE pmi:!geometric_tolerance | pmi._callout] AS dimensions,
  [pmi IN own WHERE pmi:geometric_tolerance | pmi._callout] AS tolerances
ORDER BY diameter_mm, model, part, file, solid, position
