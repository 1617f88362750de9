// id: product.unreached-shape
// severity: error
// source: stepgraph
// title: Each solid and surface model belongs to a product
// meaning: A solid or surface model is in no representation, or in one that is no product's shape and is neither
//   tied to one nor mapped into one. Importers start from the products, and drop it. So does `export`. They follow
//   no chain of ties, and no tie with a transformation unless it places a component. An error if the products reach
//   no geometry at all; otherwise a warning. Undecided where an unknown entity may be the link. A file that has lost
//   an instance is not examined.
// remedy: List it in the shape representation of a product, or delete it.
// repair: It ties the shape to the one product that it can belong to, or adds a product to a file that has none.
// needs: solid_model shell_based_surface_model face_based_surface_model tessellated_solid tessellated_shell
// conformance: never

MATCH (model)-[:HAS_ENTITY]->(entity)
WHERE model.complete AND NOT
  // include: foreign
  AND any(label IN entity.labels WHERE label IN
    // include: bodies
  )
WITH collect(entity.name) AS names, sum(entity.count) AS total WHERE total > 0
CALL (model, names) {
  MATCH (definition:product_definition {_model: model.key})
  USING INDEX SEEK definition:product_definition(_model)
  // include: reach
  RETURN collect(DISTINCT CASE WHEN item._entity IN names THEN item END) AS reached, max(
    // include: is-geometry
  ) AS some
}
CALL (model, names, total, reached) {
  // The counts spare a sound model the pass over its instances.
  UNWIND [key IN [model.key] WHERE size(reached) < total] AS key
  MATCH (body:Instance {_model: key})
  USING INDEX SEEK body:Instance(_model, _id)
  WHERE body._id IS NOT NULL AND body._entity IN names AND NOT body IN reached
  // An operand, or the parent of a replica, goes with the item that is made from it. A mesh only pictures it.
  WITH body WHERE NOT EXISTS {
    (body)<-[use]-(user) WHERE NOT type(use) IN ['geometric_link', 'PICTURES']
      AND user:representation_item&!styled_item
  }
  RETURN collect(body) AS unreached
}
UNWIND [true, false] AS isReached
UNWIND CASE WHEN isReached THEN reached ELSE unreached END AS subject
// examined: subject
WITH * WHERE NOT isReached
WITH *, [(subject)<-[use]-(user) WHERE type(use) <> 'geometric_link' AND user:representation | user] AS holders,
  [(model)-[:HAS_ENTITY]->(entity) WHERE entity.unknown IS NOT NULL | entity.name] AS unknown
RETURN subject, {
  message: '{subject} (' + subject._entity + ') is in ' +
    CASE holders WHEN [] THEN 'no representation' ELSE '{related}, which no product reaches' END +
    CASE WHEN EXISTS { (subject)<-[:items]-()<-[:rep_1|rep_2]-() } THEN ' by one plain tie' ELSE '' END +
    ', so importers drop it',
  related: holders,
  undecided: EXISTS {
    (subject)<-[:items*0..1]-()<-[*0..1]-()-[:definition*0..2]->(other) WHERE other._entity IN unknown
  },
  severity: CASE WHEN some THEN 'warning' END
} AS finding
