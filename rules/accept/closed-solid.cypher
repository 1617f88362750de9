// id: accept.closed-solid
// severity: error
// source: Your settings; ISO 10303-59, open_closed_shell and free_edge
// title: The model holds a solid, and every body in it is a closed solid
// meaning: The model and the files that it names hold no solid, or a solid has a free edge, or a surface belongs to
//   no solid. A tessellated solid counts as one. Curves, points and supplemental geometry may stand beside the
//   solids.
// remedy: Sew the surfaces into a solid, close its openings, and leave helper surfaces out of the export.
// covers: closed-shell-with-free-edges mesh.free-edges

// include: solids-and-meshes
WITH subject, coalesce(subject._free_faces, []) + COLLECT {
  MATCH (subject)-[:outer|voids|closed_shell_element*1..2]->(faceSet) WHERE faceSet._id IN model.open_face_sets
  RETURN DISTINCT faceSet._id
} AS open
RETURN subject, CASE
  WHEN open <> [] THEN {
    message: 'solid {subject} is not closed: {related} ' + CASE size(open) WHEN 1 THEN 'has' ELSE 'have' END +
      ' free edges',
    related: open
  }
  WHEN subject._volume IS NULL THEN
    // include: unmeasured
END AS finding
UNION ALL
// include: shapes
MATCH (shape)-[:items]->(subject)
WHERE subject:shell_based_surface_model|face_based_surface_model|connected_face_set|face
  |(tessellated_shell&!tessellated_solid) AND NOT (subject)-[:PICTURES]->()
RETURN subject, {message: replace(subject._entity, '_', ' ') + ' {subject} is a surface, and no solid'} AS finding
UNION ALL
WITH model WHERE NOT EXISTS {
  MATCH (model)-[:REFERS_TO*0..]->(file)
  WITH DISTINCT file
  WITH file WHERE any(label IN file.labels WHERE label IN ['solid_model', 'tessellated_solid'])
  RETURN file
}
RETURN model AS subject, {message: 'the model holds no solid'} AS finding
UNION ALL
// include: unmeasurable
