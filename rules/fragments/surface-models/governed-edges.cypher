// include: governed-faces
MATCH (face)-[:USES_EDGE]->(edge)
WITH DISTINCT representation, edge WHERE edge:Instance
