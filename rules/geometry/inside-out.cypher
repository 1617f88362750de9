// id: geometry.inside-out
// severity: error
// source: ISO 10303-42, manifold_solid_brep; ISO 10303-59, inconsistent_face_and_closed_shell_normals
// title: The faces of a solid point out of it
// meaning: The volume that the outer shell encloses is negative, so the solid is all of space except the part. A
//   volume that the gaps could account for is not judged.
// remedy: Reverse the shell, or repair the solid before export.
// repair: It turns the outer shell.
// needs: manifold_solid_brep

// include: solids
// examined: subject
WITH * WHERE subject._volume < -subject._area * subject._gap OR subject._volume IS NULL
RETURN subject, CASE
  WHEN subject._volume IS NULL THEN
    // include: unmeasured
  WHEN NOT EXISTS {
    // The lobes of a loop that crosses itself have volumes of both signs, and geometry.loops-cross reports them.
    MATCH (subject)-[:outer]->()-[:HAS_FACE]->(face)
    WHERE all(limit IN [$limits.gap_warning, face._tolerance, 2 * subject._gap] WHERE face._crossing_width > limit)
  } THEN {
    message: 'solid {subject} is inside out: its volume is {value}',
    value: subject._volume, limit: 0, unit: 'mm³', point: [x IN subject._centroid | x / subject._millimetres],
    related: [(subject)-[:outer]->(shell) | shell]
  }
END AS finding
