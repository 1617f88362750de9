"""Keeps the measurements in the graph up to date. `geometry/` takes them, and the rules judge them."""
