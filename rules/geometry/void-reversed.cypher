// id: geometry.void-reversed
// severity: warning
// source: ISO 10303-42, brep_with_voids, and ISO 10303-514; ISO 10303-59, wrongly_oriented_void
// title: The faces of a void point into the void
// meaning: With the orientation of its oriented_closed_shell applied, the faces of a void point into the material.
//   Several exporters reverse every void twice in this way, and importers cope. A void counts as empty either way.
// remedy: Write the void as a shell that points outwards, and reverse it once, in its oriented_closed_shell.
// repair: It turns the void.
// needs: brep_with_voids

// include: solids
WHERE subject:brep_with_voids
UNWIND range(0, coalesce(size(subject._void_shells), 1) - 1) AS i
RETURN subject, CASE
  // Where the whole solid is inside out, its voids are no fault of their own.
  WHEN subject._void_volumes[i] > 0 AND subject._volume > 0 THEN {
    message: 'in solid {subject}, the faces of void {related} point into the material: ' +
      'its volume is {value}, not negative',
    value: subject._void_volumes[i], limit: 0, unit: 'mm³', related: [subject._void_shells[i]]
  }
  WHEN subject._volume IS NULL THEN
    // include: unmeasured
END AS finding
