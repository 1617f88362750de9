// id: file.archive
// severity: error
// source: ISO 10303-21
// title: An archive can be unpacked
// meaning: The gzip or zip file is damaged or encrypted, or holds no STEP file. The file counts as
//   unreadable.
// remedy: Fetch the file again, or unpack it yourself.

// include: deviations
