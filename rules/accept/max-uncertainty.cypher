// id: accept.max-uncertainty
// severity: error
// source: Your settings; ISO 10303-43, global_uncertainty_assigned_context
// title: The file declares no uncertainty above `max-uncertainty`
// meaning: The context of a shape declares a larger uncertainty than the limit. An importer may take that as its
//   tolerance, and it makes wide gaps legal. A file that declares none passes. The finding names the first context
//   with the largest.
// remedy: Export with a finer accuracy.

// include: shape-contexts-of-model
WITH model, context, round(context._tolerance * coalesce(millimetres, model.millimetres, 1.0), 12) AS uncertainty
WHERE hasGeometry
WITH * ORDER BY coalesce(uncertainty, 0) DESC, context._id LIMIT 1
RETURN model AS subject, CASE WHEN uncertainty > $accept.max_uncertainty THEN {
  message: 'context {subject} declares an uncertainty of {value}; the limit is {limit}',
  instance: context._id, line: context._line, value: uncertainty, limit: $accept.max_uncertainty, unit: 'mm'
} END AS finding
