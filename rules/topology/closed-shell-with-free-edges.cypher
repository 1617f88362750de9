// id: closed-shell-with-free-edges
// severity: error
// source: ISO 10303-42, closed_shell
// title: A closed shell has no free edge
// meaning: An edge of a closed shell is used only once, so the shell encloses no volume. If the free edges
//   coincide in pairs, the faces touch but are unstitched; otherwise there is a gap.
// remedy: Sew unstitched faces before export. Fill a gap, or export the shell as an open one.
// needs: closed_shell

// include: face-sets
WITH faceSet WHERE faceSet:closed_shell
CALL (faceSet) {
  // include: edge-uses
  WHERE size(uses) = 1
  RETURN collect(edge) AS edges
}
CALL (model, edges) {
  UNWIND edges AS edge
  // include: edge-place
  WITH place, count(edge) AS coinciding
  RETURN count(CASE WHEN coinciding % 2 = 1 OR place = [] THEN 1 END) AS unpaired
}
RETURN faceSet AS subject, CASE WHEN size(edges) > 0 THEN {
  message: 'closed shell {subject} has ' + size(edges) + CASE size(edges) WHEN 1 THEN ' free edge' ELSE ' free edges' END +
    CASE unpaired WHEN 0 THEN ' that coincide in pairs, so its faces are unstitched' ELSE ', so it has a gap' END +
    ': {related}',
  related: [edge IN edges | coalesce([(edge)<-[:USES_EDGE]-(face) WHERE edge:PolyEdge | face][0], edge)],
  point:
    // include: edges-point
} END AS finding
