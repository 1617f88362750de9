// id: geometry.bad-size
// severity: error
// source: ISO 10303-42, conic, elementary_surface and their subtypes
// title: Radii, semi-axes and angles are in their range
// meaning: A radius or a semi-axis must be above 0, though a cone's radius may be 0. A parabola's focal distance
//   may not be 0. A cone's semi-angle must lie between 0 and a right angle, in the angle unit of its context;
//   degrees in a file that declares radians are the usual cause. A degenerate torus must have the smaller major
//   radius. It is a warning if no shape uses it.
// remedy: Correct the value or the unit of angles, and export again.
// needs: conic cylindrical_surface conical_surface spherical_surface toroidal_surface

WITH model, COLLECT {
  MATCH (context:representation_context {_model: model.key}) USING INDEX SEEK context:representation_context(_model)
  WHERE context:global_unit_assigned_context
  RETURN DISTINCT coalesce(context._radians, 1.0) AS radians ORDER BY radians
} AS angleUnits
// include: instances
  AND subject:conic|cylindrical_surface|conical_surface|spherical_surface|toroidal_surface
WITH model, subject, angleUnits, toFloatOrNull(subject.semi_angle) AS angle, [name IN [
  'radius', 'semi_axis_1', 'semi_axis_2', 'semi_axis', 'semi_imag_axis', 'major_radius', 'minor_radius', 'focal_dist'
] WHERE CASE
  WHEN name = 'focal_dist' THEN subject[name] = 0
  WHEN subject:conical_surface THEN subject[name] < 0
  ELSE subject[name] <= 0
END][0] AS name
// The cone's own context is looked for only if its angle is wrong in some context of the model.
WITH model, subject, angleUnits, angle, name, CASE
  WHEN name IS NOT NULL THEN 'has the ' + name + ' {value}, which must ' + CASE
    WHEN name = 'focal_dist' THEN 'not be 0' WHEN subject:conical_surface THEN 'be at least 0' ELSE 'be above 0' END
  WHEN subject:degenerate_toroidal_surface AND subject.major_radius >= subject.minor_radius
    THEN 'has a major radius that is not below its minor radius'
  WHEN NOT 0 < angle * coalesce(angleUnits[-1], 1.0) < pi() / 2
    THEN 'has a semi-angle of {value}, which is not between 0 and {limit}'
END AS fault
// examined: subject
WITH * WHERE fault IS NOT NULL
// include: shape-contexts
WITH subject, name, angle, fault, isUsed, fault STARTS WITH 'has a semi' AS isAngle,
  coalesce(CASE WHEN contexts <> [] THEN coalesce(contexts[0]._radians, 1.0) END, angleUnits[0], 1.0) AS radians,
  coalesce(contexts[0]._millimetres, model.millimetres, 1.0) AS millimetres
RETURN subject, CASE WHEN NOT (isAngle AND 0 < angle * radians < pi() / 2) THEN {
  message: subject._entity + ' {subject} ' + fault,
  value: CASE WHEN isAngle THEN angle * radians
    ELSE toFloatOrNull(subject[coalesce(name, 'major_radius')]) * millimetres END,
  limit: CASE WHEN isAngle THEN pi() / 2 WHEN name IS NULL THEN subject.minor_radius * millimetres ELSE 0 END,
  unit: CASE WHEN isAngle THEN 'rad' ELSE 'mm' END,
  severity: CASE WHEN NOT isUsed THEN 'warning' END
} END AS finding
