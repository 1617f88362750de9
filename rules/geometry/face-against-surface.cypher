// id: geometry.face-against-surface
// severity: error
// source: ISO 10303-42, face and face_surface; ISO 10303-59, inconsistent_face_and_surface_normals
// title: The loops of a face run anticlockwise round it, seen from its normal
// meaning: The normal is that of the surface, inverted if same_sense is false. Seen from there, the outer loop must
//   run anticlockwise and each hole clockwise. On a sphere or a torus any loop bounds some region, so there the
//   rule goes by a seam, or by neighbours onto which the face folds back. Three cases are treated apart: a loop no
//   wider than the face's gaps is not judged; a hole that runs the same way as the next face is left to
//   inconsistent-face-orientation; and a surface swept from a trimmed curve whose sense_agreement is false gets a
//   warning, since exporters disagree about its normal. So does a loop no wider than the file's uncertainty.
// remedy: Invert the same_sense of the face, or the orientation of the bound.
// repair: It turns the same_sense or the bounds, whichever the neighbours bear out.
// needs: face

// include: faces
// examined: subject
WITH * WHERE subject._reversed_width IS NOT NULL OR subject._area IS NULL
// include: crossing-limit
WITH subject, noise, subject._reversed_bounds AS bounds,
  subject._reversed_width > noise AND NOT coalesce(subject._crossing_width > limit, false) AS isReversed
RETURN subject, CASE
  WHEN isReversed AND NOT (subject._outer_reversed IS NULL AND EXISTS {
    MATCH (subject)-[:bounds]->(bound)-[:bound]->()-[:edge_list]->()-[:edge_element]->(edge)<-[own:USES_EDGE]-(subject)
    MATCH (edge)<-[other:USES_EDGE]-(neighbour)<-[theirs:HAS_FACE]-(shell)-[ours:HAS_FACE]->(subject)
    WHERE bound._id IN bounds AND shell:open_shell|closed_shell AND COUNT { (edge)<-[:USES_EDGE]-() } = 2
      AND (own.forward = ours.forward) = (other.forward = theirs.forward)
  }) THEN {
    message: 'in face {subject}, ' +
      CASE size(bounds) WHEN 1 THEN 'bound {related} runs' ELSE 'bounds {related} run' END +
      ' the wrong way for its normal, round a region {value} wide',
    value: subject._reversed_width, limit: noise, unit: 'mm', related: bounds,
    point: [x IN subject._reversed_point | x / subject._millimetres],
    severity: CASE WHEN subject._reversed_width <= subject._tolerance
      OR false IN [(subject)-[:face_geometry]->()-[:swept_curve]->(curve) | curve.sense_agreement] THEN 'warning' END
  }
  WHEN subject._area IS NULL THEN
    // include: unmeasured
END AS finding
