// id: 514.WR4
// severity: error
// source: ISO 10303-514, advanced_brep_shape_representation WR4
// title: A solid's outer shell is not oriented
// meaning: The outer shell of a solid is a closed_shell itself, not an oriented_closed_shell.
// remedy: Use the shell itself, with its faces turned outwards.
// needs: advanced_brep_shape_representation
// conformance: 514

// include: representations
MATCH (representation)-[:items]->(subject)-[:outer]->(shell)
// examined: subject
WITH * WHERE shell:oriented_closed_shell
RETURN subject, {
  message: 'the outer shell {related} of solid {subject} is an oriented_closed_shell',
  related: [shell],
  representation: representation
} AS finding
