// id: file.not-step
// severity: error
// source: ISO 10303-21
// title: The file is a Part 21 file
// meaning: The file is empty, or holds something else: a Git LFS pointer, STEP XML, an HTML page. The file
//   counts as unreadable.
// remedy: Fetch or export the file again; for a Git LFS pointer, run `git lfs pull`.

// include: deviations
