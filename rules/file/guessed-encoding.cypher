// id: file.guessed-encoding
// severity: warning
// source: ISO 10303-21
// title: Text outside ASCII is escaped
// meaning: Strings hold raw bytes whose encoding the file does not state. The message names the guess.
// remedy: Give --encoding if the guess is wrong. Export with \X2\ escapes.

// include: deviations
