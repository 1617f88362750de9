// The `warning` and `error` limits for the gaps of `subject`. They shrink for a small shape, but not below its
// uncertainty.
WITH *, CASE WHEN subject._shape_size < $limits.small_shape
  THEN subject._shape_size / $limits.small_shape ELSE 1.0 END AS scale
WITH *, [limit IN [$limits.gap_warning * scale, $limits.gap_error * scale]
  | CASE WHEN limit < subject._tolerance THEN subject._tolerance ELSE limit END] AS limits
WITH *, CASE WHEN limits[0] < limits[1] THEN limits[0] ELSE limits[1] END AS warning, limits[1] AS error
