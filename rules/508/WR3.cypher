// id: 508.WR3
// severity: error
// source: ISO 10303-508, non_manifold_surface_shape_representation WR3
// title: A mapped item maps a surface model of the same kind
// meaning: What a mapped item places must be a non_manifold_surface_shape_representation that itself holds a
//   face_based_surface_model.
// remedy: Map the representation that holds the surface model, or assemble in a plain shape_representation.
// needs: non_manifold_surface_shape_representation
// conformance: 508

// include: mapped-items
