// The `severity` of a non-manifold `subject`: 'info' if representations reach it and all of them are
// non-manifold ones. Those that only colour or annotate a shape make no claim about it.
CALL (model, subject) {
  WITH subject AS start WHERE 'non_manifold_surface_shape_representation' IN model.labels
  MATCH (start)<-[links*1..]-(holder)
  WHERE all(link IN links WHERE type(link) = toLower(type(link)))
  WITH DISTINCT holder
  WITH holder
  WHERE holder:representation&!(draughting_model|presentation_representation|
    mechanical_design_geometric_presentation_representation|
    mechanical_design_shaded_presentation_representation)
  RETURN CASE WHEN min(holder:non_manifold_surface_shape_representation) THEN 'info' END AS severity
}
