// derives: MADE_OF, HAS_COMPONENT, PLACED_AT and PLACED_FROM for each usage of a component in its next assembly
// needs: assembly_component_usage

UNWIND $keys AS key
MATCH (assembly:product_definition {_model: key})
USING INDEX SEEK assembly:product_definition(_model)
WITH assembly, [(assembly)-[:HAS_SHAPE]->(shape) | shape] AS shapes
MATCH (assembly)<-[:relating_product_definition]-(usage)-[:related_product_definition]->(named)
WHERE usage:assembly_component_usage
  &!(specified_higher_usage_occurrence|promissory_usage_occurrence|multi_level_reference_designator)
// AP242 may put a product_definition_occurrence between a usage and the definition.
WITH assembly, shapes, usage, CASE WHEN named:product_definition THEN named
  ELSE [(named)-[:definition]->(definition) WHERE definition:product_definition | definition][0] END AS component
WHERE component IS NOT NULL
WITH assembly, shapes, component, usage, coalesce(
  COLLECT {
    MATCH (usage)<-[:definition]-()<-[:represented_product_relation]-()-[:representation_relation]->(relation)
    MATCH (relation)-[:transformation_operator]->(move)
    WITH move, [(move)-[:transform_item_1]->(item) | item][0] AS a, [(move)-[:transform_item_2]->(item) | item][0] AS b,
      [(relation)-[:rep_1]->(shape) | shape][0] AS first, [(relation)-[:rep_2]->(shape) | shape][0] AS second
    WITH first, second, CASE
      WHEN a IS NULL OR b IS NULL THEN [null, move]
      // As in the rule product.placement-swapped.
      WHEN (first)-[:items]->(b) AND (second)-[:items]->(a) AND NOT ((first)-[:items]->(a) AND (second)-[:items]->(b))
      THEN [b, a] ELSE [a, b] END AS ends
    // Some exporters name the assembly first.
    RETURN CASE WHEN first IN shapes THEN reverse(ends) + [second, first] ELSE ends + [first, second] END
  }[0],
  [(usage)<-[:definition]-()<-[:definition]-()-[:used_representation]->()-[:items]->(item) WHERE item:mapped_item |
    // include: mapped-ends
  ][0]
) AS ends
ORDER BY usage._id
WITH assembly, shapes, component, collect({node: usage, ends: ends}) AS usages, count(ends) AS placed
// Usages that name no placement take the mapped items of the assembly's shape in order, if they are as many.
WITH assembly, component, usages, CASE placed WHEN 0 THEN COLLECT {
  MATCH (component)-[:HAS_SHAPE]->()<-[:mapped_representation]-()<-[:mapping_source]-(item)<-[:items]-(holder)
  WHERE holder IN shapes
  WITH DISTINCT item ORDER BY item._id
  RETURN
    // include: mapped-ends
} END AS mapped
WITH assembly, component, CASE WHEN size(mapped) = size(usages)
  THEN [i IN range(0, size(usages) - 1) | {node: usages[i].node, ends: mapped[i]}] ELSE usages END AS occurrences
// include: occurrences
