MATCH (face:face {_model: model.key})
USING INDEX SEEK face:face(_model)
WITH face WHERE face:advanced_face
