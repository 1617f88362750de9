// include: representations
MATCH (representation)-[:items]->(subject)
WITH representation, kind, shapeItem, subject WHERE subject:mapped_item
WITH representation, kind, shapeItem, subject,
  [(subject)-[:mapping_source]->()-[:mapped_representation]->(mapped) | mapped][0] AS mapped
WITH representation, subject, mapped, CASE
  WHEN mapped IS NULL OR NOT kind IN labels(mapped)
  THEN 'does not map a representation of its own kind, ' + kind
  // ISO 10303-514 lets a chain of mapped items go on.
  WHEN $rule <> '514.WR6' AND NOT EXISTS { (mapped)-[:items]->(item) WHERE shapeItem IN labels(item) }
  THEN 'maps a representation that holds no ' + shapeItem
END AS fault
// examined: subject
WITH * WHERE fault IS NOT NULL
RETURN subject, {
  message: 'mapped item {subject} ' + fault,
  related: [mapped],
  representation: representation
} AS finding
