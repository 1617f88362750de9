// id: inconsistent-face-orientation
// severity: error
// source: ISO 10303-42, open_shell and closed_shell
// title: Neighbouring faces run along their edge in opposite directions
// meaning: Both uses of an edge in a shell have the same direction, so one face is turned over against the
//   other. A direction is the product of the orientations of the oriented edge, the bound and any oriented
//   face. The finding names the turned faces: in a closed shell those that point inwards, and else the smaller
//   group.
// remedy: Reverse the turned face, or unify the normals before export.
// repair: It turns the faces that point inwards, or else the smaller group.
// needs: open_shell closed_shell

// include: face-sets
WITH faceSet WHERE faceSet:open_shell|closed_shell
CALL (faceSet) {
  // include: edge-uses
  WHERE uses IN [[true, true], [false, false]]
  RETURN collect(edge) AS edges
}
// examined: faceSet
WITH * WHERE size(edges) > 0
WITH faceSet, edges, coalesce(faceSet._turned_faces, []) AS turned
RETURN faceSet AS subject, {
  message: 'shell {subject} uses ' + size(edges) + CASE size(edges) WHEN 1 THEN ' edge' ELSE ' edges' END +
    ' twice in one direction' + CASE turned WHEN [] THEN ': {related}' ELSE
      CASE size(turned) WHEN 1 THEN ', since face #' ELSE ', since faces #' END + turned[0] +
      reduce(text = '', id IN turned[1..6] | text + ', #' + id) +
      CASE WHEN size(turned) > 6 THEN ' and ' + (size(turned) - 6) + ' more' ELSE '' END +
      CASE size(turned) WHEN 1 THEN ' is turned over' ELSE ' are turned over' END
    END,
  related: CASE WHEN none(edge IN edges WHERE edge:PolyEdge) THEN edges + turned ELSE COLLECT {
    UNWIND edges AS edge
    MATCH (edge)<-[:USES_EDGE]-(face)
    RETURN DISTINCT CASE WHEN edge:PolyEdge THEN face ELSE edge END
  } END,
  point:
    // include: edges-point
} AS finding
