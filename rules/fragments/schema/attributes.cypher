// What the model writes for each `attribute` of each `entity`. Values that may have slipped are not judged.
MATCH (model)-[:HAS_ENTITY]->(entity)
WHERE entity.counts IS NULL
MATCH (entity)-[:HAS_ATTRIBUTE]->(attribute)
