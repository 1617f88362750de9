// title: Models
// columns: name path status topology claims broken_claims faces errors warnings exporter schema folder out_of_reach

// `manifold` is the check's verdict, which knows what was lost from the file and which rules were left out.
UNWIND $models AS row
MATCH (model:Model {key: row.key}) USING INDEX SEEK model:Model(key)
WITH row, model, COLLECT {
  MATCH (faceSet:connected_face_set {_model: row.key}) USING INDEX SEEK faceSet:connected_face_set(_model)
  WHERE model.readable AND EXISTS {
    MATCH (faceSet)-[:HAS_FACE]->()-[:USES_EDGE]->(edge)
    WITH edge, count(*) AS uses WHERE uses = 1 AND coalesce(edge._length, 1) >= 1e-9
    RETURN edge
  }
  RETURN faceSet._id
} AS openFaceSets
WITH row, model, openFaceSets,
  [name IN [model.originating_system, model.preprocessor] WHERE NOT toLower(trim(name)) IN ['', 'unknown']] AS writers
RETURN model.key AS key, row.name AS name, model.path AS path, row.status AS status,
  CASE
    WHEN NOT model.readable THEN 'unreadable'
    WHEN row.manifold = false THEN 'non-manifold'
    WHEN row.manifold AND openFaceSets <> [] THEN 'open'
    WHEN row.manifold THEN 'manifold'
    WHEN model.complete AND model.faces = 0 THEN 'no faces'
    ELSE 'unknown'
  END AS topology,
  COLLECT {
    UNWIND row.representations AS verdict
    WITH verdict WHERE verdict.claims IS NOT NULL
    RETURN DISTINCT verdict.claims AS claim ORDER BY claim
  } AS claims,
  COLLECT {
    UNWIND row.representations AS verdict
    WITH verdict WHERE verdict.conforms = false
    RETURN DISTINCT verdict.claims AS claim ORDER BY claim
  } AS broken_claims,
  row.faces AS faces, row.errors AS errors, row.warnings AS warnings,
  coalesce(trim(writers[0]), 'unknown') AS exporter,
  coalesce(nullIf(toUpper(trim(split(model.schemas[0], '{')[0])), ''), 'unknown') AS schema,
  row.folder AS folder, row.out_of_reach AS out_of_reach, openFaceSets AS open_face_sets
ORDER BY name, path
