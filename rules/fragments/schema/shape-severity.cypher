// A fault in what the other rules follow could hide a finding, so it stays an error. What no importer minds is info:
// a label that is left out, a style on a whole representation, an empty list for display, and administrative data.
CASE
  WHEN (attribute.name IN ['name', 'description'] OR attribute.type IN ['label', 'text', 'identifier'])
    AND subject[attribute.name] IS NULL
  OR attribute.name IN ['dimensions', 'rendering_method']
  OR (attribute.name = 'item' AND subject:styled_item
    AND any(item IN [(subject)-[:item]->(each) | each] WHERE item:representation))
  OR (attribute.name = 'items' AND subject.items = []
    AND subject:presentation_representation|draughting_model|mechanical_design_geometric_presentation_representation)
  OR subject:person|organization|address|approval|approval_assignment|date_assignment|date_and_time_assignment
    |organization_assignment|person_and_organization_assignment|security_classification_assignment|role_association
    |product_category
  THEN 'info'
  WHEN attribute.name IN ['name', 'description'] OR NOT (
    subject:topological_representation_item|point|direction|vector|placement|curve|surface|representation_map
    OR subject:manifold_solid_brep|shell_based_surface_model|face_based_surface_model
    OR (subject:mapped_item AND attribute.name STARTS WITH 'mapping_')
    OR (subject:manifold_surface_shape_representation|non_manifold_surface_shape_representation|
      advanced_brep_shape_representation AND attribute.name = 'items')
  ) THEN 'warning'
END
