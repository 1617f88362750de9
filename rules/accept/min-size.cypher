// id: accept.min-size
// severity: error
// source: Your settings
// title: The model is at least as long as `min-size`
// meaning: The longest side of the box round the whole model is shorter than the limit. Metres that were written as
//   millimetres are the usual cause.
// remedy: Check the unit and the scale of the export.

// include: sides
RETURN model AS subject, CASE WHEN sides[0] >= $accept.min_size THEN null ELSE coalesce(doubt, {
  message: 'the longest side of the model is {value}; the limit is {limit}',
  value: sides[0], limit: $accept.min_size, unit: 'mm'
}) END AS finding
