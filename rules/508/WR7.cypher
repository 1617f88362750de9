// id: 508.WR7
// severity: error
// source: ISO 10303-508, non_manifold_surface_shape_representation WR7
// title: Each loop is an edge loop or a vertex loop
// meaning: A face is bounded only by edge loops and vertex loops, so not by a poly_loop. An advanced_face is
//   exempt.
// remedy: Write the loop with edges and vertices.
// needs: non_manifold_surface_shape_representation
// conformance: 508

// include: loop-kinds
