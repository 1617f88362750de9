// title: Products that several models define
// meaning: By product id, or by name where the id is empty. A product that only stands for another file does not
//   count. Differing `faces` show that the models do not hold the same shape.

// include: models
MATCH (product:product {_model: key}) USING INDEX SEEK product:product(_model)
WHERE NOT (product)<-[:of_product]-()<-[:formation]-()-[:DEFINED_IN]->({_hollow: true})
WITH model, CASE WHEN trim(toStringOrNull(product.id)) <> '' THEN product.id ELSE product.name END AS part,
  max(COUNT { (product)-[:HAS_SHELL]->()-[:HAS_FACE]->() }) AS faces
WHERE trim(toStringOrNull(part)) <> ''
WITH * ORDER BY model.name
WITH part, collect(model.name) AS models, collect(faces) AS faces
WHERE size(models) > 1
RETURN part, size(models) AS count, models, faces
ORDER BY count DESC, part
