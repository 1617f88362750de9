// The product of a list of `orientations`; null if one of them is not a boolean.
reduce(forward = true, orientation IN orientations |
  CASE orientation WHEN true THEN forward WHEN false THEN NOT forward END)
