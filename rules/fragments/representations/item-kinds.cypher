// include: representations
MATCH (representation)-[:items]->(subject)
// A faceted_brep is a manifold_solid_brep too, so it counts twice and fails.
WITH representation, subject, shapeItem, [label IN labels(subject)
  WHERE label IN [shapeItem, 'mapped_item', 'axis2_placement_3d']
    OR (label = 'faceted_brep' AND $rule = '514.WR1')
] AS kinds
// examined: subject
WITH * WHERE size(kinds) <> 1
RETURN subject, {
  message: 'item {subject} (' + subject._entity + ') is not allowed in representation #' + representation._id,
  representation: representation
} AS finding
