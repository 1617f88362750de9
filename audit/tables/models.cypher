// title: Models
// columns: name path status topology claims broken_claims faces errors warnings exporter schema folder out_of_reach
//   exporter_product

// `shape` is the check's verdict, which knows what was lost from the file and which rules were left out.
UNWIND $models AS row
MATCH (model:Model {key: row.key}) USING INDEX SEEK model:Model(key)
WITH row, model, CASE WHEN model.readable THEN model.open_face_sets ELSE [] END AS openFaceSets,
  [name IN [model.originating_system, model.preprocessor] WHERE NOT toLower(trim(name)) IN ['', 'unknown']] AS writers
RETURN model.key AS key, row.name AS name, model.path AS path, row.status AS status,
  row.shape AS topology,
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
