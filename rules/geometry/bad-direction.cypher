// id: geometry.bad-direction
// severity: error
// source: ISO 10303-42, direction WR1, vector WR1 and axis2_placement_3d WR4
// title: Directions, vectors and placements point somewhere
// meaning: A direction is zero, a vector has a negative magnitude, or the axis of a placement is parallel to its
//   reference direction, to within a millionth of a radian. Each importer then guesses in its own way. It is a
//   warning if no shape uses it.
// remedy: Give the direction a length, or the placement a reference direction across its axis.
// needs: direction

// include: instances
  AND subject:direction|vector|axis2_placement_3d
WITH subject, CASE
  WHEN subject:direction THEN CASE WHEN subject.direction_ratios IN [[0, 0], [0, 0, 0]]
    THEN 'direction {subject} is zero' END
  WHEN subject:vector THEN CASE WHEN subject.magnitude < 0
    THEN 'vector {subject} has the magnitude ' + subject.magnitude + ', which must be at least 0' END
  ELSE [pair IN [(a)<-[:axis]-(subject)-[:ref_direction]->(b)
      | toFloatList([] + a.direction_ratios + b.direction_ratios)]
    // The square of the dot product, against those of the lengths.
    WHERE size(pair) = 6 AND (pair[0] * pair[3] + pair[1] * pair[4] + pair[2] * pair[5]) ^ 2 >
      (1 - 1e-12) * (pair[0] ^ 2 + pair[1] ^ 2 + pair[2] ^ 2) * (pair[3] ^ 2 + pair[4] ^ 2 + pair[5] ^ 2)
    | 'the axis of placement {subject} is parallel to its reference direction'][0]
END AS fault
// examined: subject
WITH * WHERE fault IS NOT NULL
// include: shape-contexts
RETURN subject, {
  message: fault,
  severity: CASE WHEN NOT isUsed THEN 'warning' END
} AS finding
