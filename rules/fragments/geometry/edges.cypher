// Each edge of the model, as `subject`.
MATCH (subject:edge {_model: model.key}) USING INDEX SEEK subject:edge(_model)
WITH subject WHERE NOT subject:oriented_edge
