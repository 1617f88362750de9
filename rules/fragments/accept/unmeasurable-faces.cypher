// The same as `unmeasurable`, for a rule about single edges or faces. Those of a mesh are not measured.
// include: unmeasurable
UNION ALL
// include: tessellated-shells
  AND NOT (subject)-[:PICTURES]->()
RETURN subject, {
  message: replace(subject._entity, '_', ' ') + ' {subject} is a mesh, whose triangles are not measured one by one',
  undecided: true
} AS finding
