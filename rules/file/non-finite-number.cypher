// id: file.non-finite-number
// severity: error
// source: ISO 10303-21
// title: Numbers are finite
// meaning: An instance holds an infinity or a NaN, such as -1.#IND. The rest is checked.
// remedy: Repair the geometry in the system that wrote the file.

// include: deviations
