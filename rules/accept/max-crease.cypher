// id: accept.max-crease
// severity: error
// source: Your settings; ISO 10303-59, g1_discontinuity_between_adjacent_faces
// title: Faces that are meant to run on smoothly meet within `max-crease`
// meaning: The two faces at an edge meet at an angle above the limit, which is in degrees, but nowhere at 3 degrees
//   or more. So they were most likely meant to be tangent. An angle that a draft or a taper gives does not count: one
//   between planes, or along a circle between planes, cylinders and cones.
// remedy: Rebuild the fillet or the blend so that it is tangent to its neighbours.

// include: edges
WITH subject, [(subject)<-[:USES_EDGE]-(face) | face] AS faces
WHERE size(faces) = 2 AND NOT coalesce(subject._length < 1e-9, false)
RETURN subject, CASE
  WHEN subject._angle IS NULL THEN
    // include: unmeasured
  WHEN $accept.max_crease < subject._angle < 3 AND NOT all(face IN faces WHERE face._kind = 'plane'
    OR (subject._kind = 'circle' AND face._kind IN ['cylindrical_surface', 'conical_surface'])) THEN {
    message: 'at edge {subject} the faces {related} meet at {value}; the limit is {limit}',
    value: subject._angle, limit: $accept.max_crease, unit: 'degrees', related: faces,
    point: [x IN subject._angle_point | x / faces[0]._millimetres]
  }
END AS finding
UNION ALL
// include: unmeasurable-faces
