// title: The edges that have a face on only one side
// meaning: Each edge that a face set uses only once. In an open shell these are its boundary. Where `closed` is true
//   the shell should have none, so they run round a gap. `start` and `end` are in the file's own `unit`. A side of a
//   poly loop has no `edge`.

// include: face-sets
MATCH (shell)-[:HAS_FACE]->(face)-[use:USES_EDGE]->(edge)
WITH model, part, shell, edge, count(*) AS uses, min(face._id) AS face, collect([use.start, use.end])[0] AS ids
// An edge without length, as at the tip of a cone, leaves no gap.
WHERE uses = 1 AND NOT (shell:closed_shell AND coalesce(edge._length, 1) < 1e-9)
WITH *, [id IN ids | [
  (edge)-[:edge_start|edge_end|ENDS_AT]->(end) WHERE end._id = id |
    coalesce(end.coordinates, [(end)-[:vertex_geometry]->(point) | point.coordinates][0])
][0]] AS ends, [(shell)<-[:HAS_FACE_SET]-()-[:context_of_items]->()-[:units]->(unit) WHERE unit:length_unit | unit][0] AS own
RETURN model.name AS model, part, shell._id AS shell, edge._id AS edge, face, ends[0] AS start, ends[1] AS end,
  coalesce(coalesce(toStringOrNull(own.prefix), '') + toLower(toStringOrNull(own.name)), model.length_unit) AS unit,
  shell:closed_shell AS closed
ORDER BY model, shell, edge, face
