"""The shipped queries, and running Cypher for a user."""
