// derives: the same for a mapped item that places another product's shape, where no usage speaks of that product
// needs: mapped_item

UNWIND $keys AS key
MATCH (assembly:product_definition {_model: key})
USING INDEX SEEK assembly:product_definition(_model)
MATCH (assembly)-[:HAS_SHAPE]->(holder)-[:items]->(item)-[:mapping_source]->()-[:mapped_representation]->(shape)
WITH assembly, item, holder, shape,
  COLLECT { MATCH (shape)<-[:HAS_SHAPE]-(owner) RETURN owner ORDER BY owner._id } AS owners,
  [(assembly)-[:formation]->()-[:of_product]->(product) | product][0] AS product
WHERE (shape = holder OR NOT product IN owners)
  AND none(owner IN owners WHERE EXISTS { (assembly)-[:MADE_OF]->(owner) })
WITH DISTINCT assembly, item, [owner IN owners WHERE owner:product_definition][0] AS component
WHERE component IS NOT NULL
WITH assembly, component, item,
  // include: mapped-ends
  AS ends
WITH assembly, component, collect({node: item, ends: ends}) AS occurrences
// include: occurrences
