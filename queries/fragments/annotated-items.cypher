// The columns with the ids of what the dimension, tolerance or datum `pmi` applies to.
COLLECT { MATCH (pmi)-[:APPLIES_TO]->(item:face|tessellated_face) RETURN item._id ORDER BY item._id } AS faces,
COLLECT { MATCH (pmi)-[:APPLIES_TO]->(item:edge|curve|tessellated_edge) RETURN item._id ORDER BY item._id } AS edges
