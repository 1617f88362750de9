// id: 508.dimension
// severity: error
// source: ISO 10303-508, dimensionality of the geometry
// title: Geometry is three-dimensional
// meaning: Points, directions and placements are three-dimensional, except that those which define a pcurve
//   may be two-dimensional.
// remedy: Write all three coordinates, or make the curve a pcurve.
// needs: non_manifold_surface_shape_representation
// conformance: 508

// include: dimension
