// id: 508.WR9
// severity: error
// source: ISO 10303-508, non_manifold_surface_shape_representation WR9
// title: An edge's curve is of an allowed kind
// meaning: It is exactly one of b_spline_curve, conic, curve_replica, line, offset_curve_3d, pcurve, polyline
//   and surface_curve. An advanced_face is exempt.
// remedy: Use the basis of a trimmed curve, since the vertices trim it. Convert other kinds to a B-spline.
// needs: non_manifold_surface_shape_representation
// conformance: 508

// include: curve-kinds
