// id: file.several-schemas
// severity: info
// source: ISO 10303-21
// title: The header names one schema
// meaning: FILE_SCHEMA names several schemas. Each entity is taken from the first that has it.
// remedy: None is needed.

// include: deviations
