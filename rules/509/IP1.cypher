// id: 509.IP1
// severity: error
// source: ISO 10303-509, informal proposition IP1
// title: A B-spline curve does not intersect itself
// meaning: The part of a b_spline_curve that the model uses is evaluated at the file's tolerance, whatever
//   its self_intersect flag says. Seams, poles and closed curves are no crossings. A case that cannot be
//   decided is a warning.
// remedy: Remove the loop from the curve, or split the edge at the crossing.
// needs: b_spline_curve
// reads: geometry
// conformance: 509

// include: self-intersection
