// id: 514.WR5
// severity: error
// source: ISO 10303-514, advanced_brep_shape_representation WR5
// title: A void is reversed
// meaning: Each void of a brep_with_voids is an oriented_closed_shell whose orientation is false.
// remedy: Write the void's shell with its faces turned outwards, and the orientation as .F.
// repair: It turns the orientation, and the faces if they then point into the material.
// needs: brep_with_voids
// conformance: 514

// include: representations
MATCH (representation)-[:items]->(solid)-[:voids]->(subject)
// examined: subject
WITH * WHERE subject.orientation = true
RETURN subject, {
  message: 'void {subject} of solid {related} has the orientation .T.',
  related: [solid],
  representation: representation
} AS finding
