// title: Each datum, with its faces and how many tolerances name it
// meaning: `targets` names its datum targets, such as A1, if it is established by those.

// include: models
MATCH (model)-[:HAS_PMI]->(pmi) WHERE pmi:datum
RETURN model.name AS model, pmi._part AS part, pmi._id AS instance, pmi.identification AS letter,
  COUNT { MATCH (pmi)<-[:TO_DATUM]-(tolerance) RETURN DISTINCT tolerance } AS tolerances,
  COLLECT {
    MATCH (pmi)<-[:related_shape_aspect]-()-[:relating_shape_aspect]->(target) WHERE target:datum_target
    RETURN toStringOrNull(pmi.identification) + toStringOrNull(target.target_id) AS name ORDER BY name
  } AS targets,
  // include: annotated-items
ORDER BY model, part, letter, instance
