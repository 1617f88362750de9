"""Compiles the rules of an EXPRESS schema to Cypher. It runs nothing (docs/express.md)."""
