// title: The files that models refer to
// meaning: `state` is found, missing, outside, url, not-step or itself, as of the last load of the referring
//   model. `linked` is the stored model that the reference leads to.

// include: models
MATCH (model)-[:HAS_EXTERNAL_REFERENCE]->(document)
RETURN model.name AS model, document._id AS instance, document._names[0] AS reference,
  document._state AS state,
  [(document)-[:RESOLVES_TO]->(target:Model) | target.name][0] AS linked
ORDER BY model, instance
