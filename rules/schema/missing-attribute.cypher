// id: schema.missing-attribute
// severity: error
// source: ISO 10303-11, and the schema that declares the entity
// title: A required attribute has a value
// meaning: An attribute that is not OPTIONAL is written as $, or as * although the schema does not derive it.
//   An error in topology and geometry, where it could hide other findings; a warning elsewhere.
// remedy: Write a value. For a name, '' will do.

// include: attributes
WITH entity, attribute,
  // Where the schema derives the value, nothing is missing. An unknown part of the instance may derive it too.
  any(form IN attribute.written_forms WHERE form IN ['$', '*'] AND NOT form IN attribute.forms)
  AND NOT '*' IN attribute.forms AND (entity.unknown IS NULL OR '$' IN attribute.written_forms) AS suspect
// include: suspects
RETURN subject, CASE WHEN form IN ['$', '*'] AND NOT form IN attribute.forms THEN {
  message: place + ' is ' + form + ', but must be ' + attribute.type,
  severity:
    // include: shape-severity
} END AS finding
