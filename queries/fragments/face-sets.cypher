// Each `model`, each of its face sets as `shell`, and the name of the `part` that has it.
// include: models
MATCH (shell:connected_face_set {_model: key}) USING INDEX SEEK shell:connected_face_set(_model)
WHERE (shell)-[:HAS_FACE]->()
WITH model, shell, COLLECT {
  MATCH (shell)<-[:HAS_SHELL]-(product)
  RETURN CASE WHEN product.name <> '' THEN product.name ELSE product.id END ORDER BY product._id
}[0] AS part
