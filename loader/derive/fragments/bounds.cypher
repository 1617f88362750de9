// Each `face` with a `bound`, its `loop`, and the ids of the `faceSets` that list it.
UNWIND $keys AS key
MATCH (face:face {_model: key})
USING INDEX SEEK face:face(_model)
WHERE NOT face:oriented_face
WITH face, [(face)<-[:HAS_FACE]-(faceSet) | faceSet._id] AS faceSets
MATCH (face)-[:bounds]->(bound)-[:bound]->(loop)
