// id: 509.WR2
// severity: error
// source: ISO 10303-509, manifold_surface_shape_representation WR2
// title: A representation holds a surface model or a mapped item
// meaning: At least one item must be a shell_based_surface_model or a mapped_item. Placements alone describe
//   no shape.
// remedy: Add the surface model, or write a plain shape_representation.
// needs: manifold_surface_shape_representation
// conformance: 509

// include: holds-a-shape
