// title: A shortest path of references between two instances
// meaning: One row for each instance on the way, with the attribute that joins it to the one before. `direction` is
//   `refers` where the one before refers to it, and `referred` where it refers to the one before.
// param: from (instance) where the path starts
// param: to (instance) where it ends

// include: models
MATCH (from:Instance {_model: key, _id: $from}) USING INDEX SEEK from:Instance(_model, _id)
MATCH (to:Instance {_model: key, _id: $to}) USING INDEX SEEK to:Instance(_model, _id)
MATCH path = shortestPath((from)-[links*0..]-(to))
WHERE all(link IN links WHERE type(link) = toLower(type(link)))
UNWIND range(0, length(path)) AS step
WITH model, step, nodes(path)[step] AS node, CASE WHEN step > 0 THEN links[step - 1] END AS link
RETURN model.name AS model, step, node._id AS instance, node._entity AS entity, type(link) AS attribute,
  CASE endNode(link) = node WHEN true THEN 'refers' WHEN false THEN 'referred' END AS direction
ORDER BY model, step
