// id: file.not-portable
// severity: warning
// source: ISO 10303-21
// title: The text is written as other readers need it
// meaning: The file starts with a byte order mark, is in UTF-16 or UTF-32, or has keywords or enumeration values
//   in lower case. It was read without loss, but the standard allows none of these, and other readers refuse such
//   a file or drop parts of it. There is one finding for a file.
// remedy: Save it as ASCII or UTF-8 without a byte order mark, with keywords in capitals.
// repair: It removes the mark, writes keywords in capitals, and writes UTF-16 or UTF-32 as ASCII with escapes.

// include: deviations
