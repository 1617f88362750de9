// id: 508.WR2
// severity: error
// source: ISO 10303-508, non_manifold_surface_shape_representation WR2
// title: A representation holds a surface model or a mapped item
// meaning: At least one item must be a face_based_surface_model or a mapped_item. Placements alone describe
//   no shape.
// remedy: Add the surface model, or write a plain shape_representation.
// needs: non_manifold_surface_shape_representation
// conformance: 508

// include: holds-a-shape
