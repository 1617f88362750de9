"""Triangles for faces, and polylines for edges. `mesher.py` is the way in."""
