// title: Every product with its rolled-up quantity, its material and its mass
// meaning: How often each product occurs in a model's top assembly, through all levels and files. `kind` is
//   assembly, part, or external for one whose file is not loaded. A quantity is empty where a cycle makes it
//   endless. `volume_mm3` is that of one of the product, with its components, and is empty if part of it could not be
//   measured. So is `mass_g`, and then `mass_unknown` says why. `total_mass_g` is for the whole quantity. `bom` is
//   short for this query.

// include: models
WITH model, COLLECT {
  MATCH (own:product_definition {_model: key}) USING INDEX SEEK own:product_definition(_model)
  CALL (own) {
    RETURN own AS definition, CASE WHEN (own)<-[:MADE_OF]-() THEN 0.0 ELSE 1.0 END AS weight
    UNION ALL
    MATCH (own)-[:RESOLVES_TO]->(top)
    MATCH (top)-[:MADE_OF|RESOLVES_TO*0..]->(definition)
    WITH DISTINCT definition
    RETURN definition, 0.0 AS weight
  }
  WITH definition, max(weight) AS weight
  RETURN [definition, weight]
} AS weights, true AS downwards
// include: roll-up
WITH model, definition, quantity WHERE NOT (definition)-[:RESOLVES_TO]->()
MATCH (definition)-[:formation]->(formation)-[:of_product]->(product)
WHERE NOT (formation)<-[:related_product]-(:document_product_association)
  // Nor is the raw material that a part is made from listed.
  AND (EXISTS { (definition)-[:MADE_OF|HAS_SHAPE]-() }
    OR NOT (definition)<-[:related_product_definition]-(:make_from_usage_option))
WITH model, product, CASE count(quantity) WHEN count(*) THEN sum(quantity) END AS quantity, min(CASE
  WHEN (definition)-[:MADE_OF]->() THEN 'assembly'
  WHEN (definition)-[:DEFINED_IN]->({_hollow: true}) THEN 'external'
  ELSE 'part'
END) AS kind, max(definition._volume) AS volume
MATCH (file:Model {key: product._model}) USING INDEX SEEK file:Model(key)
RETURN model.name AS model, product.id AS id, product.name AS name, kind,
  // include: whole
  AS quantity, file.name AS file, product._id AS instance, round(volume, 6) AS volume_mm3,
  product._material AS material, round(product._mass, 6) AS mass_g, round(product._mass * quantity, 6) AS total_mass_g,
  [x IN product._centre_of_mass | round(x, 6) + 0.0] AS centre_of_mass_mm, product._mass_unknown AS mass_unknown
ORDER BY model, kind, id, file, instance
