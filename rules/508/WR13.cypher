// id: 508.WR13
// severity: error
// source: ISO 10303-508, non_manifold_surface_shape_representation WR13
// title: A vertex loop's vertex is a vertex point
// meaning: The vertex of a vertex loop has geometry, as a vertex_point. An advanced_face is exempt.
// remedy: Write the vertex as a vertex_point.
// needs: non_manifold_surface_shape_representation
// conformance: 508

// include: vertex-kinds
