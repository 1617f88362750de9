"""Load STEP files into Neo4j and check them with rules written in Cypher."""
