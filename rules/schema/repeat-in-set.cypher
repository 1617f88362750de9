// id: schema.repeat-in-set
// severity: info
// source: ISO 10303-11, and the schema that declares the entity
// title: A set holds no member twice
// meaning: A SET, or a list declared UNIQUE, holds the same reference or value more than once. Nothing is
//   lost by it; the topology rules report any harm.
// remedy: Write each member once.

// include: attributes
WHERE attribute.written_sizes IS NOT NULL
// examined: entity
WITH * WHERE attribute.written_repeats
// include: entity-instances
WITH subject, attribute, place, form, CASE
  WHEN subject['_' + attribute.name + '_rows'] IS NOT NULL THEN []
  // The text tells typed values apart, which their bare values would not.
  WHEN form = 'M' THEN [text IN [subject['_' + attribute.name + '_text']] |
    split(substring(text, 1, size(text) - 2), ',')][0]
  WHEN form = 'R' THEN [(subject)-[link]->(target) WHERE type(link) = attribute.name | '#' + target._id]
  WHEN form IN ['S', 'I', 'F', 'B', 'E'] THEN subject[attribute.name]
END AS members
WITH subject, place, COLLECT {
  UNWIND members AS member
  WITH member, count(*) AS times WHERE times > 1
  RETURN toString(member) ORDER BY member
} AS repeats
RETURN subject, CASE WHEN size(repeats) > 0 THEN {
  message: place + ' holds ' + left(repeats[0], 80) + ' more than once'
} END AS finding
