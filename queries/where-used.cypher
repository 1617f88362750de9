// title: The assemblies that contain a part, across models
// meaning: Each assembly above the part, with how many it holds directly and in all. `top` marks those that
//   nothing else uses. A quantity is empty where a cycle makes it endless.
// param: part (text) the product's id or name, in any letter case

// include: models
MATCH (model)-[:REFERS_TO*0..]->(file)
WITH collect(DISTINCT file.key) AS keys
WITH keys, COLLECT {
  UNWIND keys AS key
  MATCH (product:product {_model: key}) USING INDEX SEEK product:product(_model)
  WHERE toLower($part) IN [toLower(toStringOrNull(product.id)), toLower(toStringOrNull(product.name))]
  MATCH (product)<-[:of_product]-()<-[:formation]-()-[:RESOLVES_TO*0..]->(part)
  WHERE NOT (part)-[:RESOLVES_TO]->()
  RETURN DISTINCT part
} AS parts
WITH keys, parts, COLLECT {
  UNWIND parts AS part
  MATCH (part)<-[:MADE_OF|RESOLVES_TO*0..]-(definition)
  WITH DISTINCT definition
  RETURN [definition, CASE WHEN definition IN parts THEN 1.0 ELSE 0.0 END]
} AS weights, false AS downwards
CALL (parts, weights, downwards) {
  // include: roll-up
  RETURN definition, 0 AS direct, coalesce(quantity, 0.0 / 0) - CASE WHEN definition IN parts THEN 1 ELSE 0 END AS quantity
  UNION ALL
  UNWIND parts AS part
  MATCH (part)<-[:RESOLVES_TO*0..]-()<-[link:MADE_OF]-(definition)
  RETURN definition, link.quantity AS direct, 0 AS quantity
}
WITH keys, definition, sum(direct) AS direct, sum(quantity) AS quantity
WHERE quantity <> 0 AND definition._model IN keys AND (definition)-[:MADE_OF]->()
WITH definition, direct, CASE WHEN NOT isNaN(quantity) THEN quantity END AS quantity
MATCH (definition)-[:formation]->()-[:of_product]->(product)
MATCH (model:Model {key: product._model}) USING INDEX SEEK model:Model(key)
RETURN model.name AS model, product.id AS id, product.name AS name, direct,
  // include: whole
  AS quantity, NOT EXISTS { (definition)<-[:MADE_OF|RESOLVES_TO]-() } AS top, product._id AS instance
ORDER BY top DESC, model, id, instance
