// Each `model` that was asked for, unless another of them holds it as a component.
// include: models
WITH model, key WHERE NOT EXISTS {
  MATCH (model)<-[:REFERS_TO]-(above) WHERE above.key IN $models AND NOT (model)-[:REFERS_TO*1..]->(above)
}
