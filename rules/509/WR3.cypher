// id: 509.WR3
// severity: error
// source: ISO 10303-509, manifold_surface_shape_representation WR3
// title: A mapped item maps a surface model of the same kind
// meaning: What a mapped item places must be a manifold_surface_shape_representation that itself holds a
//   shell_based_surface_model.
// remedy: Map the representation that holds the surface model, or assemble in a plain shape_representation.
// needs: manifold_surface_shape_representation
// conformance: 509

// include: mapped-items
