// title: Each dimension, with its bounds, its faces and what they measure
// meaning: `callout` is the dimension as a drawing has it. `nominal`, `bounds` and `limits` are in the file's `unit`,
//   and the lower of two comes first unless the file has swapped them. `measured_mm` lists what the faces have: a
//   diameter, a radius, or the distance between two parallel planes. It is empty for any other dimension.

// include: models
MATCH (model)-[:HAS_PMI]->(pmi) WHERE pmi:dimensional_size|dimensional_location
RETURN model.name AS model, pmi._id AS instance, pmi._type AS kind, pmi._callout AS callout,
  pmi._value AS nominal, pmi._bounds AS bounds, pmi._limits AS limits, pmi._unit AS unit, pmi._fit AS fit,
  pmi._basic AS basic, pmi._value_mm AS nominal_mm, pmi._bounds_mm AS bounds_mm, pmi._measured_mm AS measured_mm,
  pmi._value_degrees AS nominal_degrees, pmi._measured_degrees AS measured_degrees, pmi._part AS part,
  // include: annotated-items
ORDER BY model, instance
