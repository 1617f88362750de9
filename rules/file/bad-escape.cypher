// id: file.bad-escape
// severity: warning
// source: ISO 10303-21
// title: Backslashes in strings form valid escapes
// meaning: A string holds a backslash that starts no escape, as in a Windows path. It is kept as text.
// remedy: Write a backslash as two.

// include: deviations
