// Each `faceSet` of the model that lists a face. Oriented shells and subsets have no HAS_FACE.
MATCH (faceSet:connected_face_set {_model: model.key})
USING INDEX SEEK faceSet:connected_face_set(_model)
WITH faceSet WHERE (faceSet)-[:HAS_FACE]->()
