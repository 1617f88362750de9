// title: How many instances each entity has
// meaning: By the entity as written, so each instance counts once. A complex one has its parts joined with `+`.

// include: models
MATCH (model)-[:HAS_ENTITY]->(entity)
WITH model, entity.name AS entity, sum(entity.count) AS count
RETURN model.name AS model, entity, count
ORDER BY model, count DESC, entity
