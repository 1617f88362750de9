// id: file.unknown-schema
// severity: warning
// source: ISO 10303-21
// title: The header names a known schema
// meaning: FILE_SCHEMA names none of AP203, AP209, AP214 and AP242. Entities are looked up in those all the
//   same.
// remedy: Give the schema with --schema.

// include: deviations
