// The stored models. The star on the left has more queries.
MATCH (model:Model)
RETURN model.name AS model, model.instances AS instances, model.faces AS faces, model.length_unit AS unit
ORDER BY model LIMIT 1000

// Assemblies and their components
MATCH path = (:product)-[:HAS_COMPONENT|RESOLVES_TO]->(:product)
RETURN path LIMIT 200

// Findings and their subjects
MATCH path = (:Model)-[:HAS_FINDING]->(:Finding)-[:ABOUT]->()
RETURN path LIMIT 100

// One face and all that it refers to
MATCH (face:face) WITH face LIMIT 1
MATCH path = (face)-[links*1..7]->()
WHERE all(link IN links WHERE type(link) = toLower(type(link)))
RETURN path LIMIT 300

// The faces of one shell, and the edges between them
MATCH (shell:connected_face_set)-[:HAS_FACE]->() WITH shell LIMIT 1
MATCH path = (shell)-[:HAS_FACE]->()-[:USES_EDGE]->()
RETURN path LIMIT 300

// The shortest edges
MATCH (edge:edge) WHERE edge._length > 0
WITH edge ORDER BY edge._length LIMIT 25
MATCH (model:Model {key: edge._model})
RETURN model.name AS model, edge._id AS edge, edge._line AS line, edge._length AS length_mm
