// derives: HAS_SHAPE, HAS_SOLID and HAS_SHELL for what a shape maps in, unless that is a product's shape already
// needs: mapped_item

UNWIND $keys AS key
MATCH (definition:product_definition {_model: key})
USING INDEX SEEK definition:product_definition(_model)
MATCH (definition)-[:formation]->()-[:of_product]->(product)
MATCH (definition)-[:HAS_SHAPE]->(main)
MATCH ANY (main)
  (()-[:items]->()-[:mapping_source]->()-[:mapped_representation]->(inner) WHERE NOT (inner)<-[:HAS_SHAPE]-())+
  (representation)
WITH product, definition, collect(representation) AS representations
UNWIND representations AS representation
// include: own-shape
