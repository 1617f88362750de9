// include: representations
CALL (representation) {
  // All that its items reach, short of contexts, mapped representations and the definitions of pcurves.
  MATCH (representation)-[links*1..]->(node)
  WHERE all(link IN links WHERE type(link) = toLower(type(link))
    AND NOT type(link) IN ['context_of_items', 'mapping_source', 'reference_to_curve'])
  WITH DISTINCT node
  WITH node WHERE node:cartesian_point|direction|placement|pcurve|degenerate_pcurve
  RETURN node
}
CALL (node) {
  WITH node AS subject WHERE NOT node:pcurve|degenerate_pcurve
  RETURN subject
  UNION ALL
  MATCH (node)-[:reference_to_curve]->()-[:items]->(curve)
  MATCH (curve)-[*0..]->(subject)
  WITH DISTINCT subject
  WITH subject WHERE subject:cartesian_point|direction|placement
  RETURN subject
}
WITH representation, subject, subject <> node AS inPcurve, CASE
  WHEN subject:axis2_placement_2d THEN 2
  WHEN subject:placement THEN 3
  ELSE size([] + coalesce(subject.coordinates, subject.direction_ratios))
END AS dimension
// examined: subject
WITH * WHERE NOT (dimension = 3 OR (dimension = 2 AND inPcurve))
RETURN subject, {
  message: subject._entity + ' {subject} is ' + dimension + '-dimensional' +
    CASE dimension WHEN 2 THEN ', but defines no pcurve' ELSE '' END,
  representation: representation
} AS finding
