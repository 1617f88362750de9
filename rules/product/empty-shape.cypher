// id: product.empty-shape
// severity: error
// source: stepgraph
// title: A part's shape holds something
// meaning: The shape of a part holds no geometry, no component and no external reference, so importers get
//   nothing for it. Placements are no geometry. An error if the whole file has none of the three; otherwise info,
//   since assemblies often list paint, glue and the like. A file that has lost an instance is not examined.
// remedy: Export again, with the part's bodies visible and selected.
// needs: shape_definition_representation
// conformance: never

MATCH (definition:product_definition {_model: model.key})
USING INDEX SEEK definition:product_definition(_model)
WHERE model.complete AND NOT
  // include: foreign
WITH definition, EXISTS { (definition)-[:MADE_OF|DEFINED_IN]->() } OR EXISTS {
  // include: reach
  WHERE
    // include: is-geometry
  RETURN item
} AS filled
WITH collect([definition, filled]) AS parts, max(filled) AS anyFilled
UNWIND parts AS part
WITH part[0] AS definition, part[1] AS filled, anyFilled
MATCH (definition)<-[:definition*0..1]-(shape)<-[:definition]-(link)-[:used_representation]->(subject)
WHERE shape:product_definition_shape AND link:shape_definition_representation
// examined: subject
WITH * WHERE NOT filled
// Bodies that no product reaches have their own rule.
WITH *, anyFilled OR EXISTS { (model)-[:HAS_EXTERNAL_REFERENCE]->() } OR any(label IN model.labels WHERE label IN
  // include: bodies
) AS some
// The file that holds a shape may be named for the representation instead of the definition.
WHERE NOT EXISTS { (subject)<-[:used_representation]-()-[:definition*2]->()<-[:HAS_EXTERNAL_REFERENCE]-() }
RETURN subject, {
  message: 'the shape {subject} holds no geometry, no component and no external reference' +
    CASE WHEN some THEN '' ELSE ', and no other part does, so importers get nothing' END,
  related: [(definition)-[:formation]->()-[:of_product]->(product) | product],
  severity: CASE WHEN some THEN 'info' END
} AS finding
