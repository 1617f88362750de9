// id: mesh.free-edges
// severity: error
// source: ISO 10303-42, tessellated_solid
// title: The triangles of a solid close
// meaning: A side belongs to only one triangle, so the solid has a hole or a crack. Points are the same if their
//   coordinates are equal, or a connecting edge joins them. It is a warning in a mesh that only pictures an exact solid.
// remedy: Close the mesh, or export it as a tessellated shell if it is meant to be open.
// needs: tessellated_solid
// manifold: meshes

// include: tessellated-shells
  AND subject:tessellated_solid
// examined: subject
WITH * WHERE subject._free_count > 0
RETURN subject, {
  message: 'tessellated solid {subject} has ' + subject._free_count +
    CASE subject._free_count WHEN 1 THEN ' free edge' ELSE ' free edges' END + ', in {related}',
  related: subject._free_faces, point: subject._free_point,
  severity:
    // include: mesh-severity
} AS finding
