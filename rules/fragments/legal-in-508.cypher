// 'info' if representations reach `subject` and all of them are non-manifold ones. Those that only
// colour or annotate a shape make no claim about it.
CASE WHEN 'non_manifold_surface_shape_representation' IN model.labels THEN
  CASE COLLECT {
    MATCH (subject)<-[links*1..]-(holder)
    WHERE all(link IN links WHERE type(link) = toLower(type(link)))
    WITH DISTINCT holder
    WITH holder
    WHERE holder:representation&!(draughting_model|presentation_representation|
      mechanical_design_geometric_presentation_representation|mechanical_design_shaded_presentation_representation)
    RETURN DISTINCT holder:non_manifold_surface_shape_representation
  } WHEN [true] THEN 'info' END
END
