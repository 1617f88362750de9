// title: Cylindrical faces by radius, in millimetres
// meaning: Whatever the file's unit. A face whose file names no unit has
//   no radius here, and is listed only if no limit is given.
// param: min (number, optional) the least radius
// param: max (number, optional) the greatest radius
// param: radius (number, optional) this radius, to within a micrometre

// include: face-sets
WITH model, part, shell, coalesce(
  [(shell)<-[:HAS_FACE_SET]-()-[:context_of_items]->(context) | context._millimetres][0], model.millimetres
) AS unit
MATCH (shell)-[:HAS_FACE]->(face)-[:face_geometry]->(surface) WHERE surface:cylindrical_surface
WITH DISTINCT model, part, face, round(toFloatOrNull(surface.radius) * unit, 6) AS radius_mm
WHERE ($min IS NULL OR radius_mm >= $min) AND ($max IS NULL OR radius_mm <= $max)
  AND ($radius IS NULL OR abs(radius_mm - $radius) <= 0.001)
RETURN model.name AS model, part, face._id AS face, radius_mm
ORDER BY radius_mm, model, face
