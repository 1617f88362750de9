// id: 508.WR8
// severity: error
// source: ISO 10303-508, non_manifold_surface_shape_representation WR8
// title: Each edge is an edge curve
// meaning: Every edge of an edge loop has geometry, as an edge_curve. An advanced_face is exempt.
// remedy: Write the edge as an edge_curve.
// needs: non_manifold_surface_shape_representation
// conformance: 508

// include: edge-kinds
