// id: file.attribute-count
// severity: error
// source: ISO 10303-21
// title: An instance has as many attributes as its entity
// meaning: The number of values fits no known schema, so they may be stored under the wrong names. A warning
//   outside topology and geometry if the file follows an unknown schema, which may declare the entity
//   otherwise.
// remedy: Correct the instance, or give the schema with --schema.
// hides: references

MATCH (model)-[:HAS_ENTITY]->(entity)
WHERE model.readable
// examined: entity
WITH * WHERE entity.counts IS NOT NULL
WITH entity, null AS attribute
// include: entity-instances
WITH subject, entity, attribute, [i IN range(0, size(coalesce(entity.counts, [])) - 1)
  WHERE entity.counts[i] >= 0 AND entity.counts[i] <> entity.written_counts[i]][0] AS i
RETURN subject, CASE WHEN i IS NOT NULL THEN {
  message: split(entity.name, '+')[i] + ' takes ' + entity.counts[i] + ' attributes, but {subject} has ' +
    entity.written_counts[i],
  severity: CASE WHEN EXISTS { (model)-[:HAS_DEVIATION]->({kind: 'unknown-schema'}) } THEN
    CASE WHEN 'face' IN model.labels THEN
      // include: shape-severity
    ELSE 'warning' END
  END
} END AS finding
