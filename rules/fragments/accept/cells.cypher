// The box of `subject`, as numbers that are equal for two copies in one place. A cell is 0.001 mm, and the odd
// shift keeps round numbers away from its borders.
[x IN subject._box | floor(x * 1000 + 0.37)]
