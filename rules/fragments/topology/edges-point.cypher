// One point on `edges`, each of which may be a list of coinciding ones, the same however the file is numbered.
COLLECT {
  UNWIND edges AS place
  UNWIND place AS edge
  MATCH (edge)-[:edge_start|edge_end|ENDS_AT]->()-[:vertex_geometry*0..1]->(point)
  WITH point WHERE point.coordinates IS NOT NULL
  RETURN point.coordinates AS least ORDER BY least LIMIT 1
}[0]
