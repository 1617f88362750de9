// id: file.missing-instance
// severity: error
// source: ISO 10303-21
// title: Each reference leads to an instance
// meaning: An instance refers to an id that the file does not define, so no rule can follow the reference.
// remedy: Restore the instance, or export the file again.

// include: deviations
