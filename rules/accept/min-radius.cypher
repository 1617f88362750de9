// id: accept.min-radius
// severity: error
// source: Your settings; ISO 10303-59, surface_with_small_curvature_radius
// title: No face bends more tightly than `min-radius`
// meaning: A hole, a fillet or a free-form face has a radius below the limit, whether it is hollow or raised. For a
//   cylinder, a sphere and a torus that is the radius which the file gives. On other surfaces it is searched for,
//   from up to a thousand samples. Cones are left out, since each comes to a point.
// remedy: Enlarge the radius, or leave the feature out.

// include: faces
WITH subject WHERE NOT coalesce(subject._kind = 'conical_surface' AND subject._area IS NOT NULL, false)
WITH subject, coalesce(subject._radius, subject._least_radius) AS radius
RETURN subject, CASE
  WHEN radius IS NULL THEN
    // include: unmeasured
  // A spline stands for a radius of just the limit only to about this share.
  WHEN radius < $accept.min_radius * CASE WHEN subject._radius IS NULL THEN 0.999 ELSE 1 - 1e-9 END THEN {
    message: 'face {subject} has a radius of {value}; the limit is {limit}',
    value: radius, limit: $accept.min_radius, unit: 'mm',
    point: [x IN subject._least_radius_point | x / subject._millimetres]
  }
END AS finding
UNION ALL
// include: unmeasurable-faces
