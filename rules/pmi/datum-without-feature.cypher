// id: pmi.datum-without-feature
// severity: warning
// source: ISO 10303-47, datum WR1
// title: Each datum is established by a datum feature or by datum targets
// meaning: Nothing says where on the part the datum is. A datum feature must itself lead to a face, an edge or other
//   geometry.
// remedy: Attach the datum to its faces or its targets, and export again.
// needs: datum
// conformance: never

MATCH (model)-[:HAS_PMI]->(subject) WHERE subject:datum
WITH subject, [(subject)<-[:related_shape_aspect]-()-[:relating_shape_aspect]->(feature)
  WHERE feature:datum_feature|datum_target | feature] AS features
// examined: subject
WITH * WHERE features = [] AND subject:!common_datum
  OR none(feature IN features WHERE feature:datum_target) AND NOT EXISTS { (subject)-[:APPLIES_TO]->() }
WITH subject, {message: subject._callout + ', {subject}, has ' + CASE features
  WHEN [] THEN 'no datum feature and no target' ELSE 'a datum feature that leads to no geometry' END} AS fault
// include: annotation-finding
