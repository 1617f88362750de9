// id: file.truncated
// severity: error
// source: ISO 10303-21
// title: The file goes on to its end marker
// meaning: The text stops before END-ISO-10303-21;. The file counts as unreadable.
// remedy: Copy or export the file again.

// include: deviations
