// Each `model`, each of its face sets as `shell`, and the name of the `part` that has it.
// include: models
MATCH (shell:connected_face_set {_model: key}) USING INDEX SEEK shell:connected_face_set(_model)
WHERE (shell)-[:HAS_FACE]->()
WITH model, shell, shell AS body
WITH model, shell,
  // include: part-of-body
  AS part
