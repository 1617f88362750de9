// include: representations
WITH representation, shapeItem, EXISTS {
  MATCH (representation)-[:items]->(item)
  WHERE shapeItem IN labels(item) XOR 'mapped_item' IN labels(item)
} AS holdsAShape
RETURN representation AS subject, CASE WHEN NOT holdsAShape THEN {
  message: 'representation {subject} holds no ' + shapeItem + ' and no mapped_item',
  representation: representation
} END AS finding
