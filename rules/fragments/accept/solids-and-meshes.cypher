// Each solid as `subject`, exact or tessellated. A mesh that only pictures an exact one is left out.
CALL (model) {
  // include: solids
  RETURN subject
  UNION ALL
  // include: tessellated-shells
    AND subject:tessellated_solid AND NOT (subject)-[:PICTURES]->()
  RETURN subject
}
