// Each `shape` of the model, without its supplemental geometry.
MATCH (shape:representation {_model: model.key}) USING INDEX SEEK shape:representation(_model)
WITH model, shape WHERE shape:shape_representation&!constructive_geometry_representation
