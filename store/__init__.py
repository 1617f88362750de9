"""The graph in a Neo4j at some address: the connection, the format, and how a model appears and disappears."""
