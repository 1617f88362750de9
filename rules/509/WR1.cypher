// id: 509.WR1
// severity: error
// source: ISO 10303-509, manifold_surface_shape_representation WR1
// title: Each item is a surface model, a mapped item or a placement
// meaning: The items of a manifold_surface_shape_representation are limited to shell_based_surface_model,
//   mapped_item and axis2_placement_3d.
// remedy: Move the item to a representation of a kind that allows it.
// needs: manifold_surface_shape_representation
// conformance: 509

// include: item-kinds
