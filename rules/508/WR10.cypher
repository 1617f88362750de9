// id: 508.WR10
// severity: error
// source: ISO 10303-508, non_manifold_surface_shape_representation WR10
// title: An edge's curve passes the curve check
// meaning: The curve is a line, a conic, a B-spline or a polyline of at least 3 points, or a replica, offset,
//   pcurve or surface curve built on valid curves and surfaces, to any depth and without a cycle. None may be
//   marked as intersecting itself, and a polyline may not be offset. An advanced_face is exempt.
// remedy: Replace the instance that the message names, for example a polyline of two points by a line.
// needs: non_manifold_surface_shape_representation
// conformance: 508

// include: edge-curves
