// id: schema.aggregate-bounds
// severity: error
// source: ISO 10303-11, and the schema that declares the entity
// title: An aggregate has as many members as its bounds allow
// meaning: A list or set, or a row of a list of lists, is shorter or longer than the schema allows. Bounds that the
//   schema computes are not checked. An error in topology and geometry, where it could hide other findings; info for
//   administrative data and an empty list of things to display; a warning elsewhere.
// remedy: Add or remove members. Leave an optional aggregate out, as $, when it is empty.

// include: attributes
WHERE attribute.written_sizes IS NOT NULL AND attribute.fewest IS NOT NULL
// examined: entity
WITH * WHERE NOT '*' IN attribute.forms AND (
    any(n IN attribute.written_sizes WHERE n < attribute.fewest OR n > attribute.most)
    OR any(n IN attribute.written_row_sizes WHERE n < attribute.row_fewest OR n > attribute.row_most)
  )
// include: entity-instances
WITH subject, attribute, place, form, subject['_' + attribute.name + '_rows'] AS rows
WITH subject, attribute, place, rows, CASE
  WHEN rows IS NOT NULL THEN size(rows)
  WHEN form = 'M' THEN subject['_' + attribute.name + '_size']
  WHEN form = 'R' THEN COUNT { (subject)-[link]->() WHERE type(link) = attribute.name } +
    size([missing IN coalesce(subject._unresolved, []) WHERE missing STARTS WITH attribute.name + ' '])
  WHEN form IN ['0', 'S', 'I', 'F', 'B', 'E'] THEN size(subject[attribute.name])
END AS members
WITH subject, attribute, place, [[' has ', members, attribute.fewest, attribute.most]] +
  [n IN coalesce(rows, []) | [' has a row of ', n, attribute.row_fewest, attribute.row_most]] AS sizes
WITH subject, attribute, place, [size IN sizes WHERE size[1] < size[2] OR size[1] > size[3]][0] AS wrong
RETURN subject, CASE WHEN wrong IS NOT NULL THEN {
  message: place + wrong[0] + wrong[1] + CASE wrong[1] WHEN 1 THEN ' member' ELSE ' members' END +
    ', outside the bounds [' + wrong[2] + ':' + coalesce(toString(wrong[3]), '?') + ']',
  severity:
    // include: shape-severity
} END AS finding
