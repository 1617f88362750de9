// id: file.external-instance
// severity: warning
// source: ISO 10303-21
// title: Referenced instances are in this file
// meaning: An instance refers to an id that the REFERENCE section places in another file. That is legal, but
//   no rule looks there.
// remedy: Check the other file too.

// include: deviations
