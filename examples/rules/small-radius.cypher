// id: shop.small-radius
// severity: warning
// title: A cylindrical face has a radius of at least 0.5 mm
// meaning: A hole or a fillet is smaller than the smallest tool.
// remedy: Enlarge it, or agree on another process.
// needs: cylindrical_surface

MATCH (subject:face {_model: model.key})-[:face_geometry]->(cylinder:cylindrical_surface)
WITH subject, cylinder, toFloatOrNull(cylinder.radius) * model.millimetres AS radius
RETURN subject, CASE
  WHEN radius IS NULL THEN {message: 'the radius of face {subject} is not known', undecided: true}
  WHEN radius < 0.5 THEN {message: 'face {subject} has a radius of ' + radius + ' mm', related: [cylinder]}
END AS finding
