// id: 508.WR11
// severity: error
// source: ISO 10303-508, non_manifold_surface_shape_representation WR11
// title: An edge's vertices are vertex points
// meaning: Both ends of every edge have geometry, as a vertex_point. An advanced_face is exempt.
// remedy: Write the vertex as a vertex_point.
// needs: non_manifold_surface_shape_representation
// conformance: 508

// include: vertex-kinds
