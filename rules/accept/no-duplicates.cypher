// id: accept.no-duplicates
// severity: error
// source: Your settings; ISO 10303-59, multiply_defined_faces and multiply_defined_solids
// title: No face, solid or component is there twice
// meaning: Two solids of one shape have the same box, centroid and volume. Or two faces of one shape have the same
//   box, corners and area, and are not where two solids touch. Or an assembly places one part twice in the same way.
//   Places are compared to about 0.001 mm.
// remedy: Delete the second copy.

// include: shapes
MATCH (shape)-[:items]->(subject) WHERE subject:manifold_solid_brep|tessellated_solid AND NOT (subject)-[:PICTURES]->()
WITH shape, subject ORDER BY subject._id
WITH shape, coalesce(
  // include: cells
  + [x IN subject._centroid | floor(x * 1000 + 0.37)], subject._id) AS place, collect(DISTINCT subject) AS alike
UNWIND alike AS subject
WITH subject, [other IN alike WHERE other._id < subject._id
  AND abs(abs(other._volume) - abs(subject._volume)) <= 1e-4 * subject._area][0] AS first
RETURN subject, CASE
  WHEN subject._volume IS NULL THEN
    // include: unmeasured
  WHEN first IS NOT NULL THEN {message: 'solid {subject} is a copy of {related}, in the same place', related: [first]}
END AS finding
UNION ALL
// include: shapes
MATCH (shape)-[:HAS_FACE_SET]->(faceSet)
WITH shape, faceSet, EXISTS { (faceSet)<-[:outer|voids|closed_shell_element]-() } AS isOfSolid
MATCH (faceSet)-[:HAS_FACE]->(subject)
WITH * ORDER BY isOfSolid DESC, subject._id
WITH shape, coalesce(
  // include: cells
  , subject._id) AS place, collect(DISTINCT {face: subject, solid: CASE WHEN isOfSolid THEN faceSet._id END}) AS alike
WITH [each IN alike | each {.*, corners: CASE WHEN size(alike) > 1 THEN COLLECT {
  WITH each.face AS face
  MATCH (face)-[:HAS_VERTEX]->()-[:vertex_geometry*0..1]->(point) WHERE point.coordinates IS NOT NULL
  RETURN DISTINCT [x IN toFloatList([] + point.coordinates) | floor(x * face._millimetres * 1000 + 0.37)] AS corner
  ORDER BY corner
} END}] AS alike
UNWIND range(0, size(alike) - 1) AS i
WITH alike[i].face AS subject, [other IN alike[..i] WHERE other.face <> alike[i].face
  AND coalesce(other.solid = alike[i].solid, true) AND other.corners = alike[i].corners
  AND abs(other.face._area - alike[i].face._area) <= 1e-4 * other.face._area | other.face][0] AS first
RETURN subject, CASE
  WHEN subject._area IS NULL THEN
    // include: unmeasured
  WHEN first IS NOT NULL THEN {message: 'face {subject} is a copy of {related}, in the same place', related: [first]}
END AS finding
UNION ALL
MATCH (assembly:product {_model: model.key}) USING INDEX SEEK assembly:product(_model)
MATCH (assembly)-[link:HAS_COMPONENT]->(part) WHERE link.location IS NOT NULL
WITH *, link.occurrence AS id
MATCH (subject:Instance {_model: model.key, _id: id}) USING INDEX SEEK subject:Instance(_model, _id)
WITH * ORDER BY subject._id
// An assembly may have several versions, each with its own occurrences.
WITH assembly, part, [(subject)-[:relating_product_definition]->(version) | version] AS versions,
  [x IN link.location | floor(x * 1000 + 0.37)] + [x IN link.rotation | floor(x * 1e5 + 0.37)] AS place,
  collect(DISTINCT subject) AS alike, min(link.location) AS location, model.millimetres AS millimetres
UNWIND alike AS subject
RETURN subject, CASE WHEN subject <> alike[0] THEN {
  message: 'occurrence {subject} places ' + coalesce(toStringOrNull(part.name), 'a part') + ' where {related} does too',
  related: [alike[0]], point: [x IN location | x / coalesce(millimetres, 1.0)]
} END AS finding
UNION ALL
// include: unmeasurable
