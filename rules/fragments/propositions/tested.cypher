// Each `subject` whose geometry was evaluated for the rule's part, with its `test`. Faces that no 508 or 509
// representation reaches are tested for the model itself, on request, and count under 509.
CALL (model) {
  // include: representations
  RETURN representation AS holder
  UNION ALL
  WITH model WHERE $all_faces AND left($rule, 3) = '509'
  RETURN model AS holder
}
MATCH (holder)-[test:TESTED]->(subject)
