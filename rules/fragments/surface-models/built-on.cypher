// Each `part` that the curve and surface checks reach from `whole`, once.
// Neo4j prunes such a search only as a clause. Inside a CASE it would walk every path, which takes for ever.
MATCH (whole)-[links:parent_curve|basis_curve|curve_3d|associated_geometry|reference_to_curve|items|
  basis_surface|parent_surface|swept_curve*1..]->(part)
WHERE all(link IN links WHERE type(link) <> 'items' OR link.index = 0)
WITH DISTINCT part
