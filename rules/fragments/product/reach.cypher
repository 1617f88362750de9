// Each `root` that is a shape of the `definition`, of an aspect of it, or of a usage in it.
MATCH (definition)<-[:definition|of_shape|relating_product_definition|represented_product_relation*1..5]-(link)
WITH link WHERE link:shape_definition_representation|context_dependent_shape_representation
MATCH (link)-[:used_representation|representation_relation]->()-[:rep_1|rep_2*0..1]->(root)
WITH DISTINCT root WHERE root:representation
// Each `shape` that is tied to it or mapped into it. Another part's shape ends the walk, which keeps the work linear.
MATCH ANY (root) ((a)-[step:rep_1|rep_2|items|mapping_source|mapped_representation]-(b)
  WHERE (startNode(step) = a OR b:representation_relationship) AND NOT (b)<-[:representation_relation]-()
    AND b:shape_representation|constructive_geometry_representation|representation_relationship
      |mapped_item|representation_map
    AND (a = root OR NOT (a)<-[:HAS_SHAPE]-() OR NOT (a)<-[:used_representation]-())
)* (shape)
MATCH (shape)-[:items]->(item)
