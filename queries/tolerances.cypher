// title: Each geometric tolerance, with its datums and its faces
// meaning: `frame` is the feature control frame as a drawing has it. `value` is in the file's `unit`. `datums` are
//   in the order of their precedence, and a common datum is written A-B. `below` is the tolerance in the upper row
//   of a composite frame.

// include: models
MATCH (model)-[:HAS_PMI]->(pmi) WHERE pmi:geometric_tolerance
RETURN model.name AS model, pmi._id AS instance, pmi._type AS type, pmi._callout AS frame,
  pmi._value_mm AS value_mm, pmi._value AS value, pmi._unit AS unit, pmi._datums AS datums,
  pmi._modifiers AS modifiers, pmi._part AS part,
  [(pmi)<-[:related_geometric_tolerance]-(tie)-[:relating_geometric_tolerance]->(upper)
    WHERE toLower(toStringOrNull(tie.name)) STARTS WITH 'composite' | upper._id][0] AS below,
  // include: annotated-items
ORDER BY model, instance
