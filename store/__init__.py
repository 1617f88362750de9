"""The connection to Neo4j, and the private server."""
