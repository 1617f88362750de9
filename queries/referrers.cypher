// title: What refers to an instance
// meaning: One row for each reference, with the attribute that holds it and its index in an aggregate.
// param: instance (instance) such as '#57'

// include: models
MATCH (target:Instance {_model: key, _id: $instance}) USING INDEX SEEK target:Instance(_model, _id)
MATCH (target)<-[link]-(source) WHERE type(link) = toLower(type(link))
RETURN model.name AS model, source._id AS instance, source._entity AS entity, source._line AS line,
  type(link) AS attribute, link.index AS index
ORDER BY model, instance, attribute, index
