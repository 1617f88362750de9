// id: inconsistent-face-orientation
// severity: error
// source: ISO 10303-42, open_shell and closed_shell
// title: Neighbouring faces run along their edge in opposite directions
// meaning: Both uses of an edge in a shell have the same direction, so one face is turned over against the
//   other. A direction is the product of the orientations of the oriented edge, the bound and any oriented
//   face.
// remedy: Reverse the turned face, or unify the normals before export.
// needs: open_shell closed_shell

// include: face-sets
WITH faceSet WHERE faceSet:open_shell|closed_shell
CALL (faceSet) {
  // include: edge-uses
  WHERE uses IN [[true, true], [false, false]]
  RETURN collect(edge) AS edges
}
RETURN faceSet AS subject, CASE WHEN size(edges) > 0 THEN {
  message: 'shell {subject} uses ' + size(edges) + CASE size(edges) WHEN 1 THEN ' edge' ELSE ' edges' END +
    ' twice in one direction: {related}',
  related: CASE WHEN none(edge IN edges WHERE edge:PolyEdge) THEN edges ELSE COLLECT {
    UNWIND edges AS edge
    MATCH (edge)<-[:USES_EDGE]-(face)
    RETURN DISTINCT CASE WHEN edge:PolyEdge THEN face ELSE edge END
  } END,
  point:
    // include: edges-point
} END AS finding
