// id: schema.abstract-entity
// severity: error
// source: ISO 10303-11, and the schema that declares the entity
// title: An abstract entity comes with a subtype
// meaning: An instance is of an ABSTRACT entity, and of none of its subtypes. An error in topology and geometry,
//   where it could hide other findings; info for administrative data; a warning elsewhere.
// remedy: Write the subtype that is meant.

MATCH (model)-[:HAS_ENTITY]->(entity)
// examined: entity
WITH * WHERE entity.abstract IS NOT NULL
WITH entity, null AS attribute
// include: entity-instances
RETURN subject, {
  message: '{subject} is of the abstract entity ' + entity.abstract[0] + ' and of none of its subtypes',
  severity:
    // include: shape-severity
} AS finding
