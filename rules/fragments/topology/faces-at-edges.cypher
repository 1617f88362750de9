// Each `edge` with its `faces`. The `subject` is the edge, or the face sets of a faulty side of poly loops.
// include: face-sets
MATCH (faceSet)-[:HAS_FACE]->(face)-[:USES_EDGE]->(edge)
WITH edge, collect(DISTINCT face) AS faces
UNWIND CASE
  WHEN edge:PolyEdge AND size(faces) > 2
  THEN COLLECT { UNWIND faces AS face MATCH (face)<-[:HAS_FACE]-(faceSet) RETURN DISTINCT faceSet }
  ELSE [edge]
END AS subject
