// Each face as `subject`, with the `faceSets` that list it.
// include: face-sets
MATCH (faceSet)-[:HAS_FACE]->(subject)
WITH subject, collect(DISTINCT faceSet) AS faceSets
