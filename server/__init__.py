"""The private Neo4j: its download, launch, watcher, start-up cache and Browser."""
