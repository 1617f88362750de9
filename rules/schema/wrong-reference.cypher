// id: schema.wrong-reference
// severity: error
// source: ISO 10303-11, and the schema that declares the entity
// title: A reference leads to an instance of the declared type
// meaning: An attribute refers to an instance that is not of its entity type, or of any entity in its select
//   type; or an oriented edge, path, face or shell is, in the end, its own element. A reference from topology
//   or geometry to an unknown entity is undecided. An error in topology and geometry, where it could hide
//   other findings; a warning elsewhere.
// remedy: Refer to an instance of the declared type. If the file follows another schema, give that with
//   --schema.

// include: attributes
WHERE attribute.written_targets IS NOT NULL
WITH entity, attribute, any(target IN attribute.written_targets WHERE
  none(label IN split(target, ' ') WHERE label IN attribute.targets)
  // An oriented_edge as edge_element, and the like: a circle of them would hold no edge for any rule to see.
  OR (attribute.name ENDS WITH '_element' AND target CONTAINS 'oriented_')
) AS suspect
// include: suspects
WITH subject, attribute, place,
  [(subject)-[link]->(target) WHERE type(link) = attribute.name
    AND none(label IN labels(target) WHERE label IN attribute.targets) | target] AS wrong,
  attribute.name ENDS WITH '_element' AND subject IN COLLECT {
    MATCH (subject)-[:edge_element|path_element|face_element|open_shell_element|closed_shell_element*1..]->(e)
    RETURN DISTINCT e
  } AS circular,
  // include: shape-severity
  AS severity
WITH subject, attribute, place, severity, wrong, circular, [target IN wrong WHERE NOT EXISTS {
  (model)-[:HAS_ENTITY]->(other) WHERE other.name = target._entity AND other.unknown IS NOT NULL
}] AS known
RETURN subject, CASE
  WHEN size(known) > 0 OR (size(wrong) > 0 AND severity IS NULL) THEN {
    message: place + ' must be ' + attribute.type + ', but refers to {related} (' +
      (known + wrong)[0]._entity + ')',
    related: CASE known WHEN [] THEN wrong ELSE known END,
    undecided: known = [],
    severity: severity
  }
  WHEN circular THEN {message: place + ' leads back to {subject}'}
END AS finding
