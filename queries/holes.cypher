// title: Round holes by diameter, in millimetres
// meaning: Cylindrical faces that look towards their axis and go right round it, alone or with their like. So
//   pins, fillets and the ends of slots are left out, and so is a bore that a keyway or a slit cuts open. A hole
//   that is written as two halves has two rows.
// param: min (number, optional) the least diameter
// param: max (number, optional) the greatest diameter

// include: face-sets
MATCH (shell)-[listed:HAS_FACE]->(face)
WHERE face._kind = 'cylindrical_surface' AND face.same_sense <> listed.forward
WITH DISTINCT model, part, face, round(2 * face._radius, 6) AS diameter_mm
WHERE ($min IS NULL OR diameter_mm >= $min) AND ($max IS NULL OR diameter_mm <= $max)
WITH *, COLLECT {
  MATCH (face)-[:USES_EDGE]->(edge)<-[:USES_EDGE]-(other)
  RETURN {
    straight: edge._kind = 'line',
    alike: other._kind = face._kind AND abs(other._radius - face._radius) < 0.001
  }
} AS sides
WHERE (face._winding_loops > 0 OR any(side IN sides WHERE side.alike))
  AND NOT true IN [side IN sides | side.straight AND NOT side.alike]
RETURN model.name AS model, part, face._id AS face, diameter_mm
ORDER BY diameter_mm, model, face
