// msf_curve_check and msf_surface_check of `subject`, whose `role` is 'curve' or 'surface'.
// They hold if every instance on the way is sound by itself, and none is built on itself.
// examined: subject
WITH subject, role, collect(DISTINCT representation) AS representations
WITH subject, role, representations, COLLECT {
  WITH subject AS whole
  // include: built-on
  RETURN part
} AS parts
CALL (subject, role, parts) {
  UNWIND [subject] + parts AS node
  WITH node, CASE
    WHEN node = subject AND NOT role IN labels(node) THEN 'is not a ' + role
    WHEN size([label IN labels(node)
      WHERE label IN ['bounded_curve', 'conic', 'curve_replica', 'line', 'offset_curve_3d']]) > 1
      THEN 'combines kinds of curve that exclude each other'
    WHEN node:b_spline_curve|offset_curve_3d|b_spline_surface|offset_surface AND node.self_intersect = true
      THEN 'is marked as intersecting itself'
    WHEN node:b_spline_curve|conic|line|b_spline_surface|elementary_surface|representation THEN null
    WHEN node:polyline&!(pcurve|surface_curve)
      THEN CASE WHEN COUNT { (node)-[:points]->() } < 3 THEN 'has fewer than 3 points' END
    WHEN NOT node:curve_replica|offset_curve_3d|pcurve|surface_curve|swept_surface|offset_surface|
      surface_replica
      THEN 'is of a kind that is not allowed'
    WHEN node:offset_curve_3d AND any(basis IN [(node)-[:basis_curve]->(basis) | basis] WHERE basis:polyline)
      THEN 'is an offset of a polyline'
    WHEN node:curve|swept_surface AND none(curve IN
      [(node)-[:parent_curve|basis_curve|curve_3d|swept_curve]->(curve) | curve] +
      [(node)-[:reference_to_curve]->()-[:items {index: 0}]->(curve) | curve] WHERE curve:curve)
      THEN 'is not built on a curve'
    WHEN node:pcurve|offset_surface|surface_replica
      AND none(surface IN [(node)-[:basis_surface|parent_surface]->(surface) | surface] WHERE surface:surface)
      THEN 'is not built on a surface'
  END AS fault
  // A cycle is entered at the subject, or at an instance that two refer to. Only those need a search.
  CALL (subject, parts, node) {
    WITH node AS whole WHERE size(parts) > 0 AND (node = subject OR COUNT { (node)<--() } > 1)
    // include: built-on
    RETURN collect(part) AS below
  }
  WITH node, coalesce(fault, CASE WHEN node IN below THEN 'is built on itself' END) AS fault
  WHERE fault IS NOT NULL
  WITH node, fault ORDER BY node <> subject, fault, node._entity, node._id
  RETURN collect({node: node, fault: fault})[0] AS first
}
UNWIND representations AS representation
RETURN subject, CASE WHEN first IS NOT NULL THEN {
  message: role + ' {subject} fails the ' + role + ' check: #' + first.node._id +
    ' (' + first.node._entity + ') ' + first.fault,
  related: [first.node],
  representation: representation
} END AS finding
