// title: The faces of round holes by diameter, in millimetres
// meaning: Cylindrical faces that look towards their axis and go right round it, alone or with their like, also if
//   they are written as B-splines. So pins, fillets and the ends of slots are left out, and so is a bore that a keyway
//   or a slit cuts open. A hole that is written as two halves has two rows here, and one in `hole-table`.
// param: min (number, optional) the least diameter
// param: max (number, optional) the greatest diameter

// include: models
MATCH (model)-[:HAS_HOLE]->(hole)-[wall:ON_FACE]->(face) WHERE NOT wall.cut_open AND face._surface = 'cylinder'
MATCH (hole)<-[:HAS_HOLE]-(body) WHERE body <> model
WITH model, body, face, round(coalesce(2 * face._radius, wall.diameter_mm), 6) AS diameter_mm
WHERE ($min IS NULL OR diameter_mm >= $min) AND ($max IS NULL OR diameter_mm <= $max)
RETURN DISTINCT model.name AS model,
  // include: part-of-body
  AS part, face._id AS face, diameter_mm
ORDER BY diameter_mm, model, face
