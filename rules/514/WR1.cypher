// id: 514.WR1
// severity: error
// source: ISO 10303-514, advanced_brep_shape_representation WR1
// title: Each item is a solid, a mapped item or a placement
// meaning: The items of an advanced_brep_shape_representation are limited to manifold_solid_brep (but not
//   faceted_brep), mapped_item and axis2_placement_3d.
// remedy: Move the item to a representation of a kind that allows it.
// needs: advanced_brep_shape_representation
// conformance: 514

// include: item-kinds
