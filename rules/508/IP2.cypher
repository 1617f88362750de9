// id: 508.IP2
// severity: error
// source: ISO 10303-509, informal proposition IP2, applied to ISO 10303-508
// title: A B-spline surface does not intersect itself
// meaning: The part of a b_spline_surface that the model uses is evaluated at the file's tolerance, whatever
//   its self_intersect flag says. Seams, poles and closed curves are no crossings. A case that cannot be
//   decided is a warning.
// remedy: Rebuild the surface without the fold, or trim the face short of it.
// needs: b_spline_surface
// reads: geometry
// conformance: 508

// include: self-intersection
