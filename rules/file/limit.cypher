// id: file.limit
// severity: error
// source: stepgraph
// title: The file is within stepgraph's limits
// meaning: The file is past a limit on size, nesting, the length of a token, an id or the number of names.
//   The file counts as unreadable.
// remedy: Check that the file is what it should be, and split it if it is.

// include: deviations
