// id: file.read-error
// severity: error
// source: stepgraph
// title: The file can be opened and holds still
// meaning: The system refused to read the file, or it kept changing while it was read. The file counts as
//   unreadable.
// remedy: Check its permissions, or wait until it is written. The next run tries again.

// include: deviations
