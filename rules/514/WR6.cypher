// id: 514.WR6
// severity: error
// source: ISO 10303-514, advanced_brep_shape_representation WR6
// title: A mapped item maps an advanced B-rep
// meaning: What a mapped item places must be an advanced_brep_shape_representation.
// remedy: Assemble in a plain shape_representation.
// needs: advanced_brep_shape_representation
// conformance: 514

// include: mapped-items
