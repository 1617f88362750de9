// For users' rules without a screen, such as copies from release 62936ca. A row for each `entity`, which counts its
// instances as examined. Where the summary is `suspect`, a row for each instance too.
WITH collect(DISTINCT entity) AS entities, collect(CASE WHEN suspect THEN [entity, attribute] END) AS pairs
CALL (model, entities, pairs) {
  UNWIND entities AS subject
  RETURN subject, null AS entity, null AS attribute, null AS place, null AS form
  UNION ALL
  UNWIND pairs AS pair
  WITH pair[0] AS entity, pair[1] AS attribute
  // include: entity-instances
  RETURN subject, entity, attribute, place, form
}
WITH subject, entity, attribute, place, form
