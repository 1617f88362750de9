// id: geometry.stated-value
// severity: error
// source: CAx-IF, Recommended Practices for Geometric and Assembly Validation Properties
// title: The volume, area and centroid that the exporter states are those of the shape
// meaning: A geometric validation property of a solid, a part, an assembly or an occurrence differs from what
//   stepgraph measures, so the file does not hold what the CAD system held. It is an error above `stated-error`
//   (10%) and a warning above `stated-warning` (1%). A centroid's distance is taken as a share of the shape's size.
//   The area of a part may include its loose surfaces, and a value for one solid may be that of its whole part.
//   The centroid of an assembly may be its centre of mass, by the densities that its files state.
// remedy: Look for a lost or damaged solid, a wrong placement or a wrong unit, and export again.
// needs: property_definition_representation

MATCH (values:representation {_model: model.key}) USING INDEX SEEK values:representation(_model)
MATCH (values)<-[:used_representation]-()-[:definition]->(property)-[:definition]->(target)
WHERE replace(toLower(toStringOrNull(property.name)), '_', ' ') = 'geometric validation property'
MATCH (values)-[:items]->(subject)
WITH model, values, target, subject, {
  `volume measure`: 'volume', `surface area measure`: 'area', `wetted area measure`: 'area', `centre point`: 'centroid'
}[coalesce(replace(toLower(toStringOrNull(subject.name)), '_', ' '), '')] AS kind
WHERE kind IS NOT NULL
// examined: subject
WITH target, subject, kind,
  coalesce([(values)-[:context_of_items]->(context) | context._millimetres][0], model.millimetres, 1.0) AS unit,
  [(subject)-[:unit_component]->()-[:elements]->(element)-[:unit]->(base)
    | base._factor ^ toFloatOrNull(element.exponent)] AS factors,
  [(target)-[:of_shape*0..1]->()-[:definition]->(owner) | owner][0] AS owner
// What the value may speak of: each with its volume, its areas, its centroid and its size.
CALL (target, owner) {
  MATCH (target:shape_aspect)<-[:definition]-()<-[:definition]-()-[:used_representation]->()-[:items]->(item)
  MATCH (item)-[:sbsm_boundary*0..1]->(body) WHERE body:solid_model|connected_face_set|face
  WITH DISTINCT body
  WITH body, CASE WHEN body:solid_model THEN abs(body._volume) ELSE 0.0 END AS volume
  WITH count(*) AS bodies, count(volume + body._area) AS measured, sum(volume) AS volume, sum(body._area) AS area,
    [sum(volume * body._centroid[0]), sum(volume * body._centroid[1]), sum(volume * body._centroid[2])] AS moment,
    max(body._size) AS size
  RETURN [each IN [[volume, [area], CASE WHEN volume > 0 THEN [x IN moment | x / volume] END, size]]
    WHERE bodies = measured AND bodies > 0] AS own, bodies > measured AS isPartial
}
WITH subject, kind, unit, factors, owner, own + [each IN [owner] WHERE NOT isPartial AND each:product_definition
  | [each._volume, [each._area, each._area + each._loose_area], each._centroid, each._size]
] + [each IN [owner] | [null, [], each._centre_by_stated_densities, each._size]] +
  coalesce([(part)<-[:related_product_definition]-(owner)-[:relating_product_definition]->()-[:formation]->()
    -[:of_product]->()-[link:HAS_COMPONENT {occurrence: owner._id}]->()
  | [centre IN [part._centroid, part._centre_by_stated_densities] | [null, [], [i IN [0, 1, 2] |
    reduce(x = link.location[i], j IN [0, 1, 2] | x + link.rotation[3 * i + j] * centre[j])], part._size]]
][0], []) AS readings
WITH subject, kind, unit, owner, readings, [x IN toFloatList([] + subject.coordinates) | x * unit] AS centroid,
  toFloatOrNull(subject.value_component) * CASE factors
    WHEN [] THEN unit ^ CASE kind WHEN 'volume' THEN 3 ELSE 2 END
    ELSE reduce(product = 1.0, factor IN factors | product * factor) END AS stated
WITH subject, kind, unit, owner, COLLECT {
  UNWIND readings AS reading
  UNWIND CASE kind WHEN 'volume' THEN [reading[0]] WHEN 'area' THEN reading[1] ELSE [reading[3]] END AS whole
  WITH whole, CASE kind WHEN 'centroid'
    THEN sqrt(reduce(sum = 0.0, i IN [0, 1, 2] | sum + (centroid[i] - reading[2][i]) ^ 2))
    ELSE abs(abs(stated) - whole) END AS difference
  WITH whole, difference, difference / whole AS share WHERE whole > 0 AND share IS NOT NULL
  RETURN {share: share, text: CASE kind
    WHEN 'centroid' THEN 'lies ' + round(difference, 6) + ' mm from the measured one, in a shape ' +
      round(whole, 3) + ' mm across'
    ELSE 'is ' + round(stated, 6) + ', but ' + round(whole, 6) +
      CASE kind WHEN 'area' THEN ' mm²' ELSE ' mm³' END + ' was measured' END
  } ORDER BY share
}[0] AS nearest, stated
WITH *, nearest.share > $limits.stated_error AS isError
OPTIONAL MATCH (owner)-[:HAS_SHAPE]->(shape) WHERE isError
RETURN subject, CASE
  WHEN nearest IS NULL AND coalesce(stated, 1) <> 0 THEN {
    message: 'the stated ' + kind + ' {subject} could not be compared: its shape has no measured ' + kind,
    undecided: true, severity: 'info', cause: owner._id
  }
  WHEN nearest.share > $limits.stated_warning OR isError THEN {
    message: 'the stated ' + kind + ' {subject} ' + nearest.text + ': a difference of {value}; the limit is {limit}',
    value: 100 * nearest.share, unit: '%', related: [owner], representation: shape,
    limit: 100 * CASE WHEN isError THEN $limits.stated_error ELSE $limits.stated_warning END,
    severity: CASE WHEN NOT isError THEN 'warning' END
  }
END AS finding
