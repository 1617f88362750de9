// The placement that a mapped `item` moves from, and the one that it moves to.
[[(item)-[:mapping_source]->()-[:mapping_origin]->(origin) | origin][0], [(item)-[:mapping_target]->(goal) | goal][0]]
