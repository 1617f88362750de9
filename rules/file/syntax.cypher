// id: file.syntax
// severity: error
// source: ISO 10303-21
// title: Every statement can be parsed
// meaning: A statement breaks the syntax and was left out. The other instances are loaded and checked.
// remedy: Correct the line, or export the file again.
// repair: It removes a comma that stands before a closing bracket.

// include: deviations
