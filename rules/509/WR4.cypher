// id: 509.WR4
// severity: error
// source: ISO 10303-509, manifold_surface_shape_representation WR4
// title: Each shell is an open or a closed shell
// meaning: A shell based surface model lists only open shells and closed shells. A closed one may be
//   oriented, an open one may not.
// remedy: List the open shell itself. Move wire and vertex shells to a wireframe representation.
// needs: manifold_surface_shape_representation
// conformance: 509

// include: representations
MATCH (representation)-[:items]->(item)-[:sbsm_boundary]->(subject)
WITH representation, item, subject,
  (subject:open_shell XOR subject:closed_shell) AND NOT subject:oriented_open_shell AS allowed
// examined: subject
WITH * WHERE NOT allowed
RETURN subject, {
  message: 'shell {subject} (' + subject._entity + ') is not allowed in surface model {related}',
  related: [item],
  representation: representation
} AS finding
