// Each face as `listed` in the shape items of a `representation`, past oriented shells.
// include: representations
MATCH (representation)-[:items]->(item)
WHERE shapeItem IN labels(item)
MATCH (item)-[:sbsm_boundary|fbsm_faces|outer|voids]->(shell)
MATCH (shell)-[elements:open_shell_element|closed_shell_element*0..]->(faceSet)
WHERE all(link IN elements WHERE link.index IS NULL)
MATCH (faceSet)-[:cfs_faces]->(listed)
