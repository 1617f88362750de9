// id: accept.min-solid-volume
// severity: error
// source: Your settings; ISO 10303-59, small_volume_solid
// title: No solid is smaller than `min-solid-volume`
// meaning: The volume of the solid is below the limit, which is in cubic millimetres. Such a crumb is often what a
//   cut has left.
// remedy: Delete the crumb, or unite it with its neighbour.

// include: solids-and-meshes
RETURN subject, CASE
  WHEN subject._volume IS NULL THEN
    // include: unmeasured
  WHEN round(abs(subject._volume), 9) < $accept.min_solid_volume THEN {
    message: 'solid {subject} has a volume of {value}; the limit is {limit}',
    value: abs(subject._volume), limit: $accept.min_solid_volume, unit: 'mm³'
  }
END AS finding
UNION ALL
// include: unmeasurable
