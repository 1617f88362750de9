// id: 508.IP3
// severity: error
// source: ISO 10303-509, informal proposition IP3, applied to ISO 10303-508
// title: An offset curve does not intersect itself
// meaning: The part of an offset_curve_3d that the model uses is evaluated at the file's tolerance, whatever
//   its self_intersect flag says. Seams, poles and closed curves are no crossings. A case that cannot be
//   decided is a warning.
// remedy: Use a smaller offset, or trim the loop away.
// needs: offset_curve_3d
// reads: geometry
// conformance: 508

// include: self-intersection
