// id: file.unknown-schema
// severity: warning
// source: ISO 10303-21
// title: The header names a known schema
// meaning: FILE_SCHEMA names none of AP203, AP209, AP214 and AP242. Entities are looked up in those all the
//   same.
// remedy: Give the schema with --schema.

// examined: model
WITH * WHERE (model)-[:HAS_DEVIATION]->()
MATCH (model)-[:HAS_DEVIATION]->(subject {kind: 'unknown-schema'})
WHERE model.readable AND NOT
  // include: foreign
RETURN subject, {message: subject.message} AS finding
