// id: file.repeated-id
// severity: error
// source: ISO 10303-21
// title: Each id is defined once
// meaning: Two instances have one id. The first is kept, and references lead to it.
// remedy: Renumber one of them.

// include: deviations
