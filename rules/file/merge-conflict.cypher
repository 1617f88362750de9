// id: file.merge-conflict
// severity: error
// source: ISO 10303-21
// title: The file holds no merge-conflict markers
// meaning: Version control left two versions of the text in the file. The file counts as unreadable.
// remedy: Take one version whole. STEP files cannot be merged by line.

// include: deviations
