// id: 508.IP5
// severity: info
// source: ISO 10303-509, informal proposition IP5, applied to ISO 10303-508
// title: A face marks its outer boundary if, and only if, that is connected
// meaning: A face with one connected outer boundary writes it as a face_outer_bound. A face without one, such
//   as a cylinder's side between two circles, marks none. Common exporters break this throughout,
//   and importers find the outer loop themselves.
// remedy: Write the enclosing loop as face_outer_bound, and all others as face_bound.
// repair: It marks only the loop that encloses the others, if one does.
// needs: non_manifold_surface_shape_representation
// reads: geometry
// conformance: 508

// include: outer-bounds
