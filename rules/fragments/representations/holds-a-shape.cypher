// include: representations
WITH representation, shapeItem, EXISTS {
  MATCH (representation)-[:items]->(item)
  WHERE shapeItem IN labels(item) XOR 'mapped_item' IN labels(item)
} AS holdsAShape
// examined: representation
WITH * WHERE NOT holdsAShape
RETURN representation AS subject, {
  message: 'representation {subject} holds no ' + shapeItem + ' and no mapped_item',
  representation: representation
} AS finding
