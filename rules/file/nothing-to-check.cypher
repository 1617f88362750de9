// id: file.nothing-to-check
// severity: warning
// source: stepgraph
// title: The file holds topology
// meaning: The file holds no face, path, tessellated shell or representation that the rules examine, so its
//   passing says nothing of a shape. Info for a file that only assembles other products.
// remedy: Check that the export included the shape as faces or as a tessellated solid, not only as a wireframe.

// examined: model
WITH * WHERE model.readable AND NOT
  // include: foreign
  AND none(label IN model.labels WHERE label IN [
    'face', 'path', 'manifold_surface_shape_representation', 'non_manifold_surface_shape_representation',
    'advanced_brep_shape_representation', 'tessellated_solid', 'tessellated_shell'
  ])
RETURN model AS subject, {
  message: 'the file holds no faces, so no topology or ISO rule had anything to examine',
  severity: CASE
    WHEN any(label IN model.labels WHERE label IN ['assembly_component_usage', 'document_file']) THEN 'info'
  END
} AS finding
