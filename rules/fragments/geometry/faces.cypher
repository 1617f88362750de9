// Each face of the model, as `subject`.
MATCH (subject:face {_model: model.key}) USING INDEX SEEK subject:face(_model)
WITH subject WHERE NOT subject:oriented_face
