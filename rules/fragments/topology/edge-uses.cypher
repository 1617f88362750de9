// Each `edge` of `faceSet`, with its `uses` there: for each, whether it runs along the edge.
MATCH (faceSet)-[listed:HAS_FACE]->()-[use:USES_EDGE]->(edge)
WITH edge, collect(coalesce(listed.forward = use.forward, 'unknown')) AS uses
