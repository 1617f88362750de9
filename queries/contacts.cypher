// title: The pairs of solids that touch, as an assembly places them
// meaning: `occurrence` is the way down from the top, with the id of each step. `distance_mm` is 0 where two solids
//   touch or overlap. `faces` are those that lie on each other, in `area_mm2`, or else the two nearest. Where the
//   solids run into each other, a ball of `overlap_mm` fits into both. `point` is in the frame of the top.
// param: within (number, default 0) also the pairs that are at most so many millimetres apart
// param: part (text, optional) only the pairs with a part of this name or id, in any letter case

// include: tops
MATCH (model)-[:PLACES]->(one)-[link:TOUCHES|NEAR]->(other)
WHERE link.distance_mm <= $within AND ($part IS NULL OR any(side IN [one, other] WHERE EXISTS {
  MATCH (side)-[:OF_PART]->(product)
  WHERE toLower($part) IN [toLower(toStringOrNull(product.id)), toLower(toStringOrNull(product.name))]
}))
WITH model, one, link, other ORDER BY model.name, model.path, one.number, other.number
RETURN model.name AS model, one.name AS occurrence, other.name AS other_occurrence, link.distance_mm AS distance_mm,
  link.area_mm2 AS area_mm2, link.overlap_mm AS overlap_mm, link.faces AS faces, link.other_faces AS other_faces,
  link.point AS point, one.part AS part, other.part AS other_part, one.solid AS solid, other.solid AS other_solid,
  COLLECT { MATCH (file:Model {key: one.file}) USING INDEX SEEK file:Model(key) RETURN file.name }[0] AS file,
  COLLECT { MATCH (file:Model {key: other.file}) USING INDEX SEEK file:Model(key) RETURN file.name }[0] AS other_file
