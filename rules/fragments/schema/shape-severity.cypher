// A fault in what the other rules follow could hide a finding, so it stays an error. Elsewhere, a warning.
CASE WHEN attribute.name IN ['name', 'description'] OR NOT (
  subject:topological_representation_item|point|direction|vector|placement|curve|surface|representation_map
  OR subject:manifold_solid_brep|shell_based_surface_model|face_based_surface_model
  OR (subject:mapped_item AND attribute.name STARTS WITH 'mapping_')
  OR (subject:manifold_surface_shape_representation|non_manifold_surface_shape_representation|
    advanced_brep_shape_representation AND attribute.name = 'items')
) THEN 'warning' END
