// id: accept.max-size
// severity: error
// source: Your settings
// title: The model fits into `max-size`
// meaning: A side of the box round the whole model is longer than the limit. With three numbers, the longest side is
//   held against the largest, and so on. The box lies along the model's axes, and may be wider than it need be round
//   a rotated component.
// remedy: Check the unit of the export, remove stray geometry, or split the part.

// include: sides
WITH model, sides, doubt, COLLECT {
  UNWIND [0, 1, 2] AS i
  WITH i WHERE sides[i] > $accept.max_size[i]
  RETURN i ORDER BY sides[i] - $accept.max_size[i] DESC
}[0] AS i
RETURN model AS subject, CASE WHEN i IS NULL THEN doubt ELSE {
  message: 'the ' + ['longest', 'middle', 'shortest'][i] + ' side of the model is {value}; the limit is {limit}',
  value: sides[i], limit: $accept.max_size[i], unit: 'mm'
} END AS finding
UNION ALL
// include: unmeasurable
