// title: Faces that share an edge
// meaning: Each pair once, with the edges between them. A side of a poly loop is no instance, so it is counted in
//   `shared` but not listed.
// param: face (instance, optional) only this face's neighbours

// include: models
MATCH (face:face {_model: key}) USING INDEX SEEK face:face(_model)
WHERE $face IS NULL OR face._id = $face
MATCH (face)-[:USES_EDGE]->(edge)<-[:USES_EDGE]-(neighbour)
WHERE CASE WHEN $face IS NULL THEN face._id < neighbour._id ELSE face <> neighbour END
WITH DISTINCT model, face, neighbour, edge ORDER BY edge._id
WITH model, face, neighbour, count(edge) AS shared, collect(edge._id) AS edges
RETURN model.name AS model, face._id AS face, neighbour._id AS neighbour, shared, edges
ORDER BY model, face, neighbour
