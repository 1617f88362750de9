// id: schema.wrong-value
// severity: error
// source: ISO 10303-11, and the schema that declares the entity
// title: A value is of the declared kind
// meaning: A value is written in a form that its type does not allow: a number for a reference, a single
//   value for a list, or a typed value that the select type lacks. An integer for a real passes, and so does
//   a value that the schema would derive. A constant or a value from another file in topology or geometry is
//   undecided. An error in topology and geometry, where it could hide other findings; a warning elsewhere.
// remedy: Write a value of the declared type.

// include: attributes
WITH entity, attribute, NOT '*' IN attribute.forms AND (
  any(form IN attribute.written_forms WHERE NOT form IN attribute.forms + ['$', '*'] OR form = 'l'
    OR (form = 'M' AND ('F' IN attribute.forms OR 'FF' IN attribute.forms)))
  OR any(type IN attribute.written_types WHERE NOT type IN attribute.types)
) AS suspect
// include: suspects
WITH subject, attribute, place,
  subject[attribute.name] AS value, subject['_' + attribute.name + '_text'] AS text,
  form + CASE WHEN subject['_' + attribute.name + '_rows'] IS NULL THEN '' ELSE form END AS form,
  // include: shape-severity
  AS severity
WITH subject, attribute, place, form, severity, CASE
  WHEN NOT form IN attribute.forms + ['$', '*'] THEN coalesce({
    r: 'a reference', s: 'a string', i: 'an integer', f: 'a real', b: 'a logical value',
    e: 'an enumeration value', t: 'a typed value', R: 'a list of references', S: 'a list of strings',
    M: 'a mixed list', F: 'a list of bare reals', I: 'a list of bare integers', `0`: 'an empty list'
  }[form], CASE size(form) WHEN 2 THEN 'a list of lists' ELSE 'a list' END)
  WHEN form = 'l' AND severity IS NULL THEN left(toStringOrNull(value), 80)
  // Integers may stand among reals, and nothing else.
  WHEN form = 'M' AND ('F' IN attribute.forms OR 'FF' IN attribute.forms)
    AND NOT text =~ CASE WHEN 'F' IN attribute.forms THEN '[(][-+.,E0-9]*[)]' ELSE '[-+.,E0-9()]*' END
  THEN 'a list that holds more than numbers'
  ELSE [type IN attribute.written_types WHERE NOT type IN attribute.types
    AND any(opening IN ['(', ','] WHERE '(' + text CONTAINS opening + toUpper(type) + '(')][0]
END AS written
RETURN subject, CASE WHEN written IS NOT NULL THEN {
  message: place + ' must be ' + attribute.type + ', but is written as ' + written,
  // A binary is plainly wrong. What a constant or an outside value stands for is not known.
  undecided: form = 'l' AND NOT written STARTS WITH '"',
  // A number without the type name that its select asks for is still read right.
  severity: CASE WHEN form IN ['f', 'i', 'F', 'I'] AND attribute.typed THEN 'warning' ELSE severity END
} END AS finding
