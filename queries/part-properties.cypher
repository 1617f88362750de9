// title: The attributes that a file states of its parts
// meaning: Material properties and user-defined attributes, such as a part number or a finish, with the value and
//   the unit as they are written. `instance` is the product, and `item` holds the value.
// param: part (text, optional) only those of the product with this name or id, in any letter case

// include: models
MATCH (product:product {_model: key}) USING INDEX SEEK product:product(_model)
WHERE $part IS NULL OR toLower($part) IN [toLower(toStringOrNull(product.id)), toLower(toStringOrNull(product.name))]
MATCH (product)-[property:HAS_PROPERTY]->(item)
RETURN model.name AS model, CASE WHEN product.name <> '' THEN product.name ELSE product.id END AS part,
  property.name AS name, property.value AS value, property.unit AS unit, product._id AS instance, item._id AS item
ORDER BY model, part, name, item
