// title: What representations claim, and what they are
// columns: claims topology conforms representations models

UNWIND $models AS model
UNWIND model.representations AS verdict
MATCH (representation:Instance {_model: model.key, _id: verdict.instance})
USING INDEX SEEK representation:Instance(_model, _id)
WITH model, verdict, CASE
  WHEN verdict.manifold IS NULL THEN 'unknown'
  WHEN NOT verdict.manifold THEN 'non-manifold'
  WHEN model.open_face_sets <> [] AND EXISTS {
    MATCH (representation)-[:items|mapping_source|mapped_representation*0..]->(holder)
    WITH DISTINCT holder
    MATCH (holder)-[:HAS_FACE_SET]->(faceSet) WHERE faceSet._id IN model.open_face_sets
    RETURN faceSet
  } THEN 'open'
  ELSE 'manifold'
END AS topology
RETURN coalesce(verdict.claims, 'none') AS claims, topology, verdict.conforms AS conforms,
  count(*) AS representations, count(DISTINCT model.key) AS models
ORDER BY claims, topology, conforms
