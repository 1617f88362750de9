// id: schema.bad-enumeration
// severity: error
// source: ISO 10303-11, and the schema that declares the entity
// title: An enumeration value is one of those declared
// meaning: An enumeration, BOOLEAN or LOGICAL attribute holds a value that its type does not list, such as .U. for a
//   BOOLEAN. An error in topology and geometry, where it could hide other findings; info for administrative data; a
//   warning elsewhere.
// remedy: Write one of the declared values.

// include: attributes
WHERE attribute.written_values IS NOT NULL AND size(attribute.values) > 0
// examined: entity
WITH * WHERE any(value IN attribute.written_values WHERE NOT value IN attribute.values)
// include: entity-instances
WITH subject, attribute, place, [value IN [] + subject[attribute.name] WHERE form IN ['b', 'e', 'B', 'E'] |
  CASE WHEN form IN ['e', 'E'] THEN value WHEN value = true THEN 't' WHEN value = false THEN 'f' ELSE 'u' END
] AS values
WITH subject, attribute, place, [value IN values WHERE NOT value IN attribute.values][0] AS wrong
RETURN subject, CASE WHEN wrong IS NOT NULL THEN {
  message: place + ' is .' + toUpper(left(wrong, 80)) + '., which is no value of ' + attribute.type,
  severity:
    // include: shape-severity
} END AS finding
