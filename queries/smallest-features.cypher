// title: The shortest edges, narrowest faces and smallest radii
// meaning: What decides the element size of a mesh, or the smallest tool. The width of a face is that of a
//   rectangle with its area and perimeter. The radii are those of cylinders, spheres and the tubes of tori.
// param: count (integer, default 20) how many to list

// include: features
UNWIND [
  ['length', feature._length], ['width', feature._width],
  ['radius', CASE WHEN role = 'face' AND feature._kind <> 'conical_surface' THEN feature._radius END]
] AS size
WITH model, feature, role, size WHERE size[1] > 0
RETURN model.name AS model, role, feature._id AS instance, feature._line AS line, feature._kind AS kind,
  size[0] AS measure, round(size[1], 9) AS size_mm
ORDER BY size_mm, model, instance, measure LIMIT $count
