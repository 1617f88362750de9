// Each `root` that is a shape of the `definition`, of an aspect of it, or of a usage in it.
MATCH (definition)<-[:definition|of_shape|relating_product_definition|represented_product_relation*1..5]-(link)
WITH link WHERE link:shape_definition_representation|context_dependent_shape_representation
MATCH (link)-[:used_representation|representation_relation]->()-[:rep_1|rep_2*0..1]->(root)
WITH DISTINCT root WHERE root:representation
// Importers follow one tie from there, and only one without a transformation.
UNWIND [root] + [(root)<-[:rep_1|rep_2]-(tie)-[:rep_1|rep_2]->(tied)
  WHERE tie:shape_representation_relationship&!representation_relationship_with_transformation
    AND NOT (tie)<-[:representation_relation]-() | tied
] + [(root)<-[:HAS_SHAPE]-(part)-[:HAS_SHAPE]->(own) WHERE part:product_definition | own] AS start
// HAS_SHAPE has followed the mapped items of a part already. Doing it again for each assembly would not be linear.
WITH DISTINCT start
UNWIND [start] + COLLECT {
  UNWIND CASE WHEN EXISTS { (start)<-[:HAS_SHAPE]-() } THEN [] ELSE [start] END AS loose
  MATCH (loose)-[:items|mapping_source|mapped_representation*1..]->(mapped)
  RETURN DISTINCT mapped
} AS held
WITH DISTINCT held
WITH held WHERE held:representation
// Each `item` of each such `shape`, and of what only accompanies one: construction geometry, or a mesh of it.
UNWIND [held] + [(held)<-[:rep_1|rep_2]-()-[:rep_1|rep_2]->(beside) WHERE CASE
  WHEN beside:tessellated_shape_representation THEN EXISTS { (beside)-[:items]->()-[:PICTURES]->() }
  ELSE beside:constructive_geometry_representation
END | beside] AS shape
MATCH (shape)-[:items]->(item)
