// id: geometry.edge-against-curve
// severity: error
// source: ISO 10303-42, edge_curve; ISO 10303-59, inconsistent_edge_and_curve_directions
// title: An edge runs the way that its curve and same_sense say
// meaning: On the curve, the end vertex comes before the start vertex although same_sense is true, or after it
//   although same_sense is false. On a closed curve either order bounds an arc, so a wrong sense there shows in the
//   faces instead. An edge no longer than its gaps, or than the file's uncertainty, is not judged.
// remedy: Invert the same_sense of the edge.
// repair: It turns the same_sense.
// needs: edge

// include: edges
// examined: subject
WITH * WHERE subject._reversed OR subject._length IS NULL
WITH subject, CASE WHEN 2 * subject._gap > subject._tolerance THEN 2 * subject._gap ELSE subject._tolerance END AS limit
RETURN subject, CASE
  WHEN subject._reversed AND subject._length > limit THEN {
    message: 'edge {subject} runs {value} ' + CASE subject.same_sense
      WHEN true THEN 'against its curve, but its same_sense is true'
      ELSE 'along its curve, but its same_sense is false' END,
    value: subject._length, limit: limit, unit: 'mm'
  }
  WHEN subject._length IS NULL THEN
    // include: unmeasured
END AS finding
