// id: 509.WR12
// severity: error
// source: ISO 10303-509, manifold_surface_shape_representation WR12
// title: The point of an edge's vertex is of an allowed kind
// meaning: It is a cartesian_point, degenerate_pcurve, point_on_curve or point_on_surface. An advanced_face
//   is exempt.
// remedy: Write the point as a cartesian_point.
// needs: manifold_surface_shape_representation
// conformance: 509

// include: point-kinds
