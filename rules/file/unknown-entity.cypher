// id: file.unknown-entity
// severity: warning
// source: ISO 10303-21
// title: Each entity is in a known schema
// meaning: No known schema declares the entity. It is loaded under its own label, with attributes named by
//   position, but has no supertypes, so no rule examines it.
// remedy: Correct the name, or give the schema with --schema.

MATCH (model)-[:HAS_ENTITY]->(entity)
WHERE model.readable
WITH entity, null AS attribute, entity.unknown IS NOT NULL AS suspect
// include: suspects
RETURN subject, CASE WHEN entity IS NOT NULL THEN {
  message: '{subject} is of the unknown entity ' + entity.unknown[0]
} END AS finding
