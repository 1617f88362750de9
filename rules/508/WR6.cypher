// id: 508.WR6
// severity: error
// source: ISO 10303-508, non_manifold_surface_shape_representation WR6
// title: The surface behind an oriented face passes the surface check
// meaning: As 508.WR5, for the element of an oriented_face. An element that has no surface fails, and is then
//   the subject. An advanced_face is exempt.
// remedy: Replace the instance that the message names, for example a trimmed surface by its basis surface.
// needs: non_manifold_surface_shape_representation
// conformance: 508

// include: face-surfaces
