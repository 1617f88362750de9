// id: schema.wrong-value
// severity: error
// source: ISO 10303-11, and the schema that declares the entity
// title: A value is of the declared kind
// meaning: A value is written in a form that its type does not allow: a number for a reference, a single value for a
//   list, a typed value that the select type lacks, or a member of a list or a typed value that is of the wrong kind.
//   An integer for a real passes, and so does a value that the schema would derive. A redeclared attribute is written
//   as it was first declared, so `3.` is right for a NUMBER that has become an INTEGER. A constant or a value from
//   another file in topology or geometry is undecided. An error in topology and geometry, where it could hide other
//   findings; info for administrative data; a warning elsewhere.
// remedy: Write a value of the declared type.
// hides: references

// include: attributes
// examined: entity
WITH * WHERE NOT '*' IN attribute.forms AND (
    any(form IN attribute.written_forms WHERE NOT form IN attribute.forms + ['$', '*'] OR form = 'l')
    OR attribute.written_kinds <> attribute.kinds OR attribute.whole
  )
// include: entity-instances
WITH subject, attribute, place, subject[attribute.name] AS value,
  [kind IN subject['_' + attribute.name + '_kinds'] WHERE NOT kind IN attribute.kinds] AS kinds,
  form + CASE WHEN subject['_' + attribute.name + '_rows'] IS NULL THEN '' ELSE form END AS form,
  // include: shape-severity
  AS severity
WITH subject, attribute, place, form, severity, kinds, CASE
  WHEN NOT form IN attribute.forms + ['$', '*'] THEN coalesce({
    r: 'a reference', s: 'a string', i: 'an integer', f: 'a real', b: 'a logical value',
    e: 'an enumeration value', t: 'a typed value', R: 'a list of references', S: 'a list of strings',
    M: 'a mixed list', F: 'a list of bare reals', I: 'a list of bare integers', `0`: 'an empty list'
  }[form], CASE size(form) WHEN 2 THEN 'a list of lists' ELSE 'a list' END)
  WHEN attribute.whole AND toFloatOrNull(CASE form WHEN 'f' THEN value END) % 1 <> 0 THEN 'a real'
  WHEN form = 'l' AND severity IS NULL THEN left(toStringOrNull(value), 80)
END AS written,
  // What a constant or an outside value stands for is not known. It matters in topology and geometry alone.
  left(([kind IN kinds WHERE NOT kind CONTAINS 'constant'] + [kind IN kinds WHERE severity IS NULL])[0], 200) AS kind
RETURN subject, CASE WHEN coalesce(written, kind) IS NOT NULL THEN {
  message: place + ' must be ' + attribute.type + ', but ' + coalesce('is written as ' + written, 'holds ' + kind),
  // A binary is plainly wrong.
  undecided: CASE WHEN written IS NULL THEN kind CONTAINS 'constant' ELSE form = 'l' AND NOT written STARTS WITH '"' END,
  // A number without the type name that its select asks for is still read right.
  severity: CASE WHEN attribute.typed AND (form IN ['f', 'i', 'F', 'I']
    OR (written IS NULL AND all(each IN kinds WHERE each IN ['(real)', '(integer)']))) THEN 'warning' ELSE severity END
} END AS finding
