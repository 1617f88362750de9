// Each solid of the model, as `subject`.
MATCH (subject:manifold_solid_brep {_model: model.key}) USING INDEX SEEK subject:manifold_solid_brep(_model)
