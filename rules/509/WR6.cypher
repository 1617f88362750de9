// id: 509.WR6
// severity: error
// source: ISO 10303-509, manifold_surface_shape_representation WR6
// title: A face's surface passes the surface check
// meaning: The surface is elementary, a B-spline, swept from a valid curve, or an offset or replica of a
//   valid surface, to any depth and without a cycle. None may be marked as intersecting itself. An
//   advanced_face is exempt.
// remedy: Replace the instance that the message names, for example a trimmed surface by its basis surface.
// needs: manifold_surface_shape_representation
// conformance: 509

// include: face-surfaces
