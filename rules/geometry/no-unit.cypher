// id: geometry.no-unit
// severity: warning
// source: ISO 10303-42, geometric_representation_context; ISO 10303-41, global_unit_assigned_context
// title: The context of a shape has a length unit
// meaning: A shape's context names no length unit that can be converted to metres, so each importer assumes its
//   own. stepgraph takes the unit that most of the model's shapes have, or else millimetres.
// remedy: Export with units.
// needs: shape_representation

MATCH (subject:representation_context {_model: model.key}) USING INDEX SEEK subject:representation_context(_model)
WITH subject WHERE EXISTS {
  MATCH (subject)<-[:context_of_items]-(shape)-[:items]->(item)
  WHERE shape:shape_representation AND item:(geometric_representation_item|topological_representation_item)&!placement
}
// examined: subject
WITH * WHERE NOT coalesce(subject._millimetres > 0, false)
RETURN subject, {
  message: 'context {subject} has no length unit, so the size of its shapes is unknown'
} AS finding
