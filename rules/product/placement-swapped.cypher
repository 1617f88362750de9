// id: product.placement-swapped
// severity: warning
// source: ISO 10303-43, representation_relationship_with_transformation
// title: A transformation names its placements in the order of its representations
// meaning: The first placement is an item of the second representation, and the second of the first. stepgraph
//   and Open CASCADE go by the representation that holds each. A reader that trusts the order moves the
//   component the opposite way.
// remedy: Exchange transform_item_1 and transform_item_2.
// repair: It exchanges the two placements.
// needs: item_defined_transformation
// conformance: never

MATCH (first:representation {_model: model.key})
USING INDEX SEEK first:representation(_model)
MATCH (first)<-[:rep_1]-(subject)-[:transformation_operator]->(move)
MATCH (subject)-[:rep_2]->(second)
MATCH (move)-[:transform_item_1]->(a)
MATCH (move)-[:transform_item_2]->(b)
// examined: subject
WITH * WHERE (first)-[:items]->(b) AND (second)-[:items]->(a) AND NOT ((first)-[:items]->(a) AND (second)-[:items]->(b))
RETURN subject, {
  message: '{subject} relates #' + first._id + ' to #' + second._id + ', but its transformation {related} names ' +
    'their placements the other way round: #' + a._id + ' is in #' + second._id + ', and #' +
    b._id + ' in #' + first._id,
  related: [move]
} AS finding
