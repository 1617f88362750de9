// id: 514.WR2
// severity: error
// source: ISO 10303-514, advanced_brep_shape_representation WR2
// title: A representation holds a solid or a mapped item
// meaning: At least one item must be a manifold_solid_brep or a mapped_item. Placements alone describe no
//   shape.
// remedy: Add the solid, or write a plain shape_representation.
// needs: advanced_brep_shape_representation
// conformance: 514

// include: holds-a-shape
