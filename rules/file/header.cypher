// id: file.header
// severity: warning
// source: ISO 10303-21
// title: The header is complete
// meaning: FILE_DESCRIPTION, FILE_NAME or FILE_SCHEMA is missing or malformed.
// remedy: Correct the header.

// include: deviations
