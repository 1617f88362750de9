// title: Instances that nothing refers to
// meaning: Every file has some, such as its shape_definition_representation. Among `representation_item` they are
//   left-over geometry.
// param: entity (text, optional) only this entity and its subtypes

// include: models
MATCH (node:Instance {_model: key}) USING INDEX SEEK node:Instance(_model, _id)
WHERE node._id IS NOT NULL AND ($entity IS NULL OR toLower($entity) IN labels(node))
  AND NOT EXISTS { (node)<-[link]-() WHERE type(link) = toLower(type(link)) }
RETURN model.name AS model, node._id AS instance, node._entity AS entity, node._line AS line
ORDER BY model, instance
