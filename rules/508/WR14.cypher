// id: 508.WR14
// severity: error
// source: ISO 10303-508, non_manifold_surface_shape_representation WR14
// title: The point of a vertex loop is of an allowed kind
// meaning: It is a cartesian_point, degenerate_pcurve, point_on_curve or point_on_surface. An advanced_face
//   is exempt.
// remedy: Write the point as a cartesian_point.
// needs: non_manifold_surface_shape_representation
// conformance: 508

// include: point-kinds
