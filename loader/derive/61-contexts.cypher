// derives: `_millimetres` and `_radians` for one unit of a context, and its `_tolerance` in its length unit;
//   on the model, the `length_unit`, `millimetres` and `tolerance` that most representations use
// needs: global_unit_assigned_context global_uncertainty_assigned_context

UNWIND $keys AS key
MATCH (context:representation_context {_model: key})
USING INDEX SEEK context:representation_context(_model)
WHERE context:global_unit_assigned_context|global_uncertainty_assigned_context
WITH context, [(context)-[:units]->(unit) | unit] AS units
WITH context,
  [unit IN units WHERE unit:length_unit OR unit.name = 'metre'][0] AS length,
  [unit IN units WHERE unit:plane_angle_unit OR unit.name = 'radian'][0] AS angle
WITH context, length, angle, COLLECT {
  MATCH (context)-[:uncertainty]->(measure)-[:unit_component]->(unit)
  WHERE unit:length_unit OR unit.name = 'metre'
  WITH toFloatOrNull(measure.value_component) * coalesce(unit._factor / length._factor, 1) AS tolerance
  WHERE tolerance > 0
  RETURN tolerance ORDER BY tolerance
}[0] AS tolerance
CALL (context, length, angle, tolerance) {
  SET context._millimetres = length._factor, context._radians = angle._factor, context._tolerance = tolerance
} IN TRANSACTIONS OF 20000 ROWS
WITH context, length, tolerance WHERE length IS NOT NULL
WITH context._model AS key,
  coalesce(toStringOrNull(length.prefix), '') + toLower(toStringOrNull(length.name)) AS name,
  length._factor AS millimetres, tolerance, sum(COUNT { (context)<-[:context_of_items]-() }) AS uses
ORDER BY uses DESC, name, tolerance
WITH key, collect({length_unit: name, millimetres: millimetres, tolerance: tolerance})[0] AS commonest
MATCH (model:StepgraphPending {key: key})
CALL (model, commonest) {
  SET model += commonest
} IN TRANSACTIONS
