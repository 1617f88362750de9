"""The rule files, and the engine that runs them."""
