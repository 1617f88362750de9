// The `warning` and `error` limits for the gaps of `subject`. They shrink for a small shape, but not below its
// uncertainty. An uncertainty beyond `gap-error` makes a gap legal, but not harmless, so the warning stays.
WITH *, CASE WHEN subject._shape_size < $limits.small_shape
  THEN subject._shape_size / $limits.small_shape ELSE 1.0 END AS scale
WITH *, [limit IN [$limits.gap_warning * scale, $limits.gap_error * scale]
  | CASE WHEN limit < subject._tolerance THEN subject._tolerance ELSE limit END] AS limits
WITH *, limits[1] AS error,
  reduce(least = $limits.gap_error, limit IN limits | CASE WHEN limit < least THEN limit ELSE least END) AS warning
