// id: schema.missing-attribute
// severity: error
// source: ISO 10303-11, and the schema that declares the entity
// title: A required attribute has a value
// meaning: An attribute that is not OPTIONAL is written as $, or as * although the schema does not derive it; or a
//   complex instance leaves out the part that holds it. An error in topology and geometry, where it could hide other
//   findings; info for a name or another label, and for administrative data; a warning elsewhere.
// remedy: Write a value. For a name, '' will do.
// hides: references

MATCH (model)-[:HAS_ENTITY]->(entity)
WHERE entity.counts IS NULL
// The row without an attribute stands for the parts that are left out.
UNWIND [(entity)-[:HAS_ATTRIBUTE]->(attribute) | attribute] + [null] AS attribute
// examined: entity
WITH * WHERE CASE
    WHEN attribute IS NULL THEN entity.omitted IS NOT NULL
    // Where the schema derives the value, nothing is missing. An unknown part of the instance may derive it.
    ELSE any(form IN attribute.written_forms WHERE form IN ['$', '*'] AND NOT form IN attribute.forms)
      AND NOT '*' IN attribute.forms AND (entity.unknown IS NULL OR '$' IN attribute.written_forms)
  END
// include: entity-instances
WITH subject, attribute, CASE
  WHEN attribute IS NULL
  THEN '{subject} (' + entity.name + ') lacks the part ' + entity.omitted[0] + ' and its attributes'
  WHEN form IN ['$', '*'] AND NOT form IN attribute.forms
  THEN place + ' is ' + form + ', but must be ' + attribute.type
END AS message
RETURN subject, CASE WHEN message IS NOT NULL THEN {
  message: message,
  severity:
    // include: shape-severity
} END AS finding
