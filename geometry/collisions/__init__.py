"""Finds what lies inside what, and what cuts what: voids, faces that cross, and solids that overlap."""
