// derives: a PolyEdge for each pair of points that are neighbours in a poly loop, and its USES_EDGE
// needs: poly_loop

// include: bounds
WHERE loop:poly_loop
WITH face, faceSets, bound,
  COLLECT { MATCH (loop)-[member:polygon]->(point) RETURN point ORDER BY member.index } AS points
UNWIND range(0, size(points) - 1) AS i
WITH face, faceSets, bound, points[i] AS from, points[(i + 1) % size(points)] AS to
WITH face, faceSets, [bound.orientation, from._id <= to._id] AS orientations,
  CASE WHEN from._id <= to._id THEN [from, to] ELSE [to, from] END AS ends
WITH ends, face, faceSets,
  // include: orientation
  AS forward
WITH ends[0] AS start, ends[1] AS end, collect({face: face, faceSets: faceSets, forward: forward}) AS uses
WITH start._model AS key, collect({start: start, end: end, uses: uses}) AS sides
MATCH (model:StepgraphPending {key: key})
UNWIND sides AS side
WITH model, side.start AS start, side.end AS end, side.uses AS uses
CALL (model, start, end, uses) {
  CREATE (model)-[:HAS_POLY_EDGE]->(edge:PolyEdge), (edge)-[:ENDS_AT]->(start), (edge)-[:ENDS_AT]->(end)
  WITH edge
  UNWIND uses AS use
  WITH edge, use, use.face AS face
  CREATE (face)-[:USES_EDGE {
    forward: use.forward, start: start._id, end: end._id, face_sets: use.faceSets
  }]->(edge)
} IN TRANSACTIONS OF 5000 ROWS
