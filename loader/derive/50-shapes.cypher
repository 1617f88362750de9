// derives: (product or its definition)-[:HAS_SHAPE]->(representation), also for those tied to its shape without
//   a placement; (product)-[:HAS_SOLID]->(solid) and (product)-[:HAS_SHELL]->(face set) for what they hold
// needs: shape_definition_representation

UNWIND $keys AS key
MATCH (product:product {_model: key})
USING INDEX SEEK product:product(_model)
MATCH (product)<-[:of_product]-()<-[:formation]-(definition)<-[:definition]-(shape:product_definition_shape)
MATCH (shape)<-[:definition]-(:shape_definition_representation)-[:used_representation]->(main)
WITH product, definition, [main] + COLLECT {
  MATCH (main)<-[:rep_1|rep_2]-(tie:shape_representation_relationship)-[:rep_1|rep_2]->(other)
  WHERE NOT tie:representation_relationship_with_transformation AND NOT (tie)<-[:representation_relation]-()
    AND NOT (other)<-[:used_representation]-()-[:definition]->(:product_definition_shape)
  RETURN other
} AS representations
UNWIND representations AS representation
// include: own-shape
