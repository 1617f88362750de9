// title: Each occurrence of a component, with its placement
// meaning: `location` is the component's origin in its assembly, in millimetres. `rotation` is the matrix, by
//   rows, that turns the component's axes into the assembly's. It includes any scale and mirroring.

// include: models
MATCH (assembly:product {_model: key}) USING INDEX SEEK assembly:product(_model)
MATCH (assembly)-[link:HAS_COMPONENT]->(component)
RETURN model.name AS model, assembly.id AS assembly, component.id AS component, link.name AS name,
  link.occurrence AS instance, link.quantity AS quantity,
  [c IN link.location | round(c, 9) + 0.0] AS location, [c IN link.rotation | round(c, 9) + 0.0] AS rotation,
  CASE WHEN link.location IS NOT NULL THEN 'millimetre' END AS unit
ORDER BY model, assembly, instance
