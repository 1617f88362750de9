// id: closed-shell-with-free-edges
// severity: error
// source: ISO 10303-42, closed_shell
// title: A closed shell has no free edge
// meaning: An edge of a closed shell is used only once, so the shell encloses no volume. Where free edges
//   coincide in pairs, the faces touch but are unstitched; the others border a gap. Edges are paired by their
//   ends and by what defines their curves, so one curve written in two ways counts as a gap.
// remedy: Sew unstitched faces before export. Fill a gap, or export the shell as an open one.
// repair: It stitches the edges that coincide, and writes a flat shell or a single face of a surface model as an open
//   shell. With --cap it closes flat openings.
// needs: closed_shell
// manifold: gaps
// hides: faces

// include: face-sets
WITH faceSet WHERE faceSet:closed_shell
CALL (faceSet) {
  // include: edge-uses
  // A degenerate edge, as at the apex of a cone, has nothing on its other side.
  WHERE size(uses) = 1
    AND NOT (coalesce(edge._length, 1) < 1e-9 AND EXISTS { (edge)-[:edge_start]->()<-[:edge_end]-(edge) })
  RETURN collect(edge) AS free
}
// examined: faceSet
WITH * WHERE size(free) > 0
CALL (model, free) {
  UNWIND free AS edge
  // include: edge-place
  WITH coalesce(place, elementId(edge)) AS place, collect(edge) AS coinciding
  RETURN collect(CASE WHEN size(coinciding) % 2 = 1 THEN coinciding END) AS unpaired
}
WITH faceSet, free, size(unpaired) AS atGap, CASE unpaired WHEN [] THEN free ELSE unpaired END AS edges
RETURN faceSet AS subject, {
  message: 'closed shell {subject} has ' + size(free) +
    CASE size(free) WHEN 1 THEN ' free edge' ELSE ' free edges' END + CASE atGap
    WHEN 0 THEN ' that coincide in pairs, so its faces are unstitched'
    WHEN size(free) THEN ', so it has a gap'
    ELSE ', ' + (size(free) - atGap) + ' of them unstitched pairs and ' + atGap + ' at a gap'
  END + ': {related}',
  related: [edge IN free | coalesce(
    [(edge)<-[use:USES_EDGE]-(face) WHERE edge:PolyEdge AND faceSet._id IN use.face_sets | face][0], edge)],
  point:
    // include: edges-point
} AS finding
