// Each `representation` of the part that the rule's id names, its `kind`, and its kind of `shapeItem`.
WITH {
  `508`: ['non_manifold_surface_shape_representation', 'face_based_surface_model'],
  `509`: ['manifold_surface_shape_representation', 'shell_based_surface_model'],
  `514`: ['advanced_brep_shape_representation', 'manifold_solid_brep']
}[left($rule, 3)] AS part
MATCH (representation:representation {_model: model.key})
USING INDEX SEEK representation:representation(_model)
WITH representation, part[0] AS kind, part[1] AS shapeItem
WHERE kind IN labels(representation)
