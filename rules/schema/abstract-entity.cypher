// id: schema.abstract-entity
// severity: error
// source: ISO 10303-11, and the schema that declares the entity
// title: An abstract entity comes with a subtype
// meaning: An instance is of an ABSTRACT entity, and of none of its subtypes. An error in topology and
//   geometry, where it could hide other findings; a warning elsewhere.
// remedy: Write the subtype that is meant.

MATCH (model)-[:HAS_ENTITY]->(entity)
WITH entity, null AS attribute, entity.abstract IS NOT NULL AS suspect
// include: suspects
RETURN subject, CASE WHEN entity IS NOT NULL THEN {
  message: '{subject} is of the abstract entity ' + entity.abstract[0] + ' and of none of its subtypes',
  severity:
    // include: shape-severity
} END AS finding
