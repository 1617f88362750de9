// Gives a `representation`, and what it holds, to a `product` and its `definition`.
WITH DISTINCT product, definition, representation
WITH product, definition, representation,
  [(representation)-[:items]->(solid) WHERE solid:solid_model|tessellated_solid | solid] AS solids,
  [(representation)-[:HAS_FACE_SET]->(shell) | shell] AS shells
CALL (product, definition, representation, solids, shells) {
  FOREACH (owner IN [product, definition] | MERGE (owner)-[:HAS_SHAPE]->(representation))
  FOREACH (solid IN solids | MERGE (product)-[:HAS_SOLID]->(solid))
  FOREACH (shell IN shells | MERGE (product)-[:HAS_SHELL]->(shell))
} IN TRANSACTIONS OF 5000 ROWS
