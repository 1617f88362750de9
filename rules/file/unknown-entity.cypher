// id: file.unknown-entity
// severity: warning
// source: ISO 10303-21
// title: Each entity is in a known schema
// meaning: No known schema declares the entity. It is loaded under its own label, with attributes named by
//   position, but has no supertypes, so no rule examines it.
// remedy: Correct the name, or give the schema with --schema.

MATCH (model)-[:HAS_ENTITY]->(entity)
WHERE model.readable
// examined: entity
WITH * WHERE entity.unknown IS NOT NULL
WITH entity, null AS attribute
// include: entity-instances
RETURN subject, {
  message: '{subject} is of the unknown entity ' + entity.unknown[0]
} AS finding
