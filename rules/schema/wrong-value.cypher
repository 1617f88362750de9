// id: schema.wrong-value
// severity: error
// source: ISO 10303-11, and the schema that declares the entity
// title: A value is of the declared kind
// meaning: A value is written in a form that its type does not allow: a number for a reference, a single
//   value for a list, or a typed value that the select type lacks. An integer for a real passes, and so does
//   a value that the schema would derive. An error in topology and geometry, where it could hide other
//   findings; a warning elsewhere.
// remedy: Write a value of the declared type.

// include: attributes
WITH entity, attribute, NOT '*' IN attribute.forms AND (
  any(form IN attribute.written_forms WHERE NOT form IN attribute.forms + ['$', '*'])
  OR any(type IN attribute.written_types WHERE NOT type IN attribute.types)
) AS suspect
// include: suspects
WITH subject, attribute, place, subject['_' + attribute.name + '_text'] AS text,
  form + CASE WHEN subject['_' + attribute.name + '_rows'] IS NULL THEN '' ELSE form END AS form
WITH subject, attribute, place, form, CASE
  WHEN NOT form IN attribute.forms + ['$', '*'] THEN CASE WHEN size(form) = 2 THEN 'a list of lists' ELSE coalesce({
    r: 'a reference', s: 'a string', i: 'an integer', f: 'a real', b: 'a logical value', e: 'an enumeration value',
    t: 'a typed value', R: 'a list of references', S: 'a list of strings', M: 'a mixed list',
    F: 'a list of bare reals', I: 'a list of bare integers'
  }[form], 'a list') END
  ELSE [type IN attribute.written_types WHERE NOT type IN attribute.types
    AND any(opening IN ['(', ','] WHERE '(' + text CONTAINS opening + toUpper(type) + '(')][0]
END AS written
RETURN subject, CASE WHEN written IS NOT NULL THEN {
  message: place + ' must be ' + attribute.type + ', but is written as ' + written,
  // A number without the type name that its select asks for is still read right.
  severity: CASE WHEN form IN ['f', 'i', 'F', 'I'] AND attribute.typed THEN 'warning' ELSE
    // include: shape-severity
  END
} END AS finding
