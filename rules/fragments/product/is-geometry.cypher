// Whether the `item` of a `shape` gives an importer something. One of an unknown entity may.
(NOT shape:constructive_geometry_representation AND NOT item:placement|point|direction|mapped_item|styled_item
  |cartesian_transformation_operator|descriptive_representation_item|measure_representation_item
  AND (NOT item:geometric_set OR any(member IN [(item)-[:elements]->(each) | each] WHERE NOT member:placement)))
