// id: file.number-format
// severity: warning
// source: ISO 10303-21
// title: Reals are written as the standard asks
// meaning: A number such as -2E-11, .5 or 1.D3 is not a valid real. It was read as one.
// remedy: Write reals with a digit before the point, and E for the exponent.
// repair: It writes the same digits in the standard form.

// include: deviations
