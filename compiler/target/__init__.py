"""The Cypher that the compiler writes: a tree of expressions, and its text."""
