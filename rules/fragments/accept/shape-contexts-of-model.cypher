// Each `context` of a shape, with its unit in `millimetres`, and whether it `hasGeometry` or only placements.
// include: shapes
MATCH (shape)-[:context_of_items]->(context)
WITH model, context, context._millimetres AS millimetres, max(EXISTS {
  MATCH (shape)-[:items]->(item) WHERE item:(geometric_representation_item|topological_representation_item)&!placement
}) AS hasGeometry
ORDER BY context._id
