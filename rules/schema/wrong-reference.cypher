// id: schema.wrong-reference
// severity: error
// source: ISO 10303-11, and the schema that declares the entity
// title: A reference leads to an instance of the declared type
// meaning: An attribute refers to an instance that is not of its entity type, or of any entity in its select type; or
//   an oriented edge, path, face or shell is, in the end, its own element. A reference from topology or geometry to
//   an unknown entity is undecided. An error in topology and geometry, where it could hide other findings; info for a
//   style on a whole representation, and for administrative data; a warning elsewhere.
// remedy: Refer to an instance of the declared type. If the file follows another schema, give that with
//   --schema.
// hides: references

// include: attributes
WHERE attribute.written_targets IS NOT NULL
// examined: entity
WITH * WHERE any(target IN attribute.written_targets WHERE
    none(label IN split(target, ' ') WHERE label IN attribute.targets)
    // An oriented_edge as edge_element, and the like: a circle of them would hold no edge for any rule to see.
    OR (attribute.name ENDS WITH '_element' AND target CONTAINS 'oriented_')
  )
// include: entity-instances
WITH subject, attribute, place,
  [(subject)-[link]->(target) WHERE type(link) = attribute.name
    AND none(label IN labels(target) WHERE label IN attribute.targets) | target] AS wrong,
  attribute.name ENDS WITH '_element' AND subject IN COLLECT {
    MATCH (subject)-[:edge_element|path_element|face_element|open_shell_element|closed_shell_element*1..]->(e)
    RETURN DISTINCT e
  } AS circular,
  // include: shape-severity
  AS severity
WITH collect([subject, attribute.type, place, severity, wrong, circular]) AS rows
WITH rows, [(model)-[:HAS_ENTITY]->(other) WHERE other.unknown IS NOT NULL | other.name] AS unknown
UNWIND rows AS row
WITH row[0] AS subject, row[1] AS type, row[2] AS place, row[3] AS severity, row[4] AS wrong, row[5] AS circular,
  [target IN row[4] WHERE NOT target._entity IN unknown] AS known
WITH subject, type, place, severity, circular, known, CASE known WHEN [] THEN wrong ELSE known END AS wrong
RETURN subject, CASE
  WHEN size(known) > 0 OR (size(wrong) > 0 AND severity IS NULL) THEN {
    // The least name, since the store keeps references in no order.
    message: place + ' must be ' + type + ', but refers to {related} (' +
      reduce(least = wrong[0]._entity, each IN wrong | CASE WHEN each._entity < least THEN each._entity ELSE least END)
      + ')',
    related: wrong,
    undecided: known = [],
    severity: severity
  }
  WHEN circular THEN {message: place + ' leads back to {subject}'}
END AS finding
