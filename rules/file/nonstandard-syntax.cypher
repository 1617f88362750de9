// id: file.nonstandard-syntax
// severity: warning
// source: ISO 10303-21
// title: The syntax is that of the standard
// meaning: The text departs from the syntax in a way that was read without loss. Stricter readers may refuse
//   it.
// remedy: Correct the line.
// repair: It removes stray commas and semicolons, and text before the opening marker.

// include: deviations
