// title: The boundary edges of open shells
// meaning: Each edge that is used only once in a face set other than a closed shell, with its ends in the model's
//   own unit. A side of a poly loop has no `edge`.

// include: face-sets
WITH model, part, shell WHERE NOT shell:closed_shell
MATCH (shell)-[:HAS_FACE]->(face)-[use:USES_EDGE]->(edge)
WITH model, part, shell, edge, count(*) AS uses, min(face._id) AS face, collect([use.start, use.end])[0] AS ids
WHERE uses = 1
WITH *, [id IN ids | [
  (edge)-[:edge_start|edge_end|ENDS_AT]->(end) WHERE end._id = id |
    coalesce(end.coordinates, [(end)-[:vertex_geometry]->(point) | point.coordinates][0])
][0]] AS ends
RETURN model.name AS model, part, shell._id AS shell, edge._id AS edge, face,
  ends[0] AS start, ends[1] AS end
ORDER BY model, shell, edge, face
