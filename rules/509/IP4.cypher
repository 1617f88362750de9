// id: 509.IP4
// severity: error
// source: ISO 10303-509, informal proposition IP4
// title: An offset surface does not intersect itself
// meaning: The part of an offset_surface that the model uses is evaluated at the file's tolerance, whatever
//   its self_intersect flag says. Seams, poles and closed curves are no crossings. A case that cannot be
//   decided is a warning.
// remedy: Use an offset below the smallest radius of curvature, or trim the fold away.
// needs: offset_surface
// reads: geometry
// conformance: 509

// include: self-intersection
