"""Measures edges, faces, solids and tessellations as they are written. `measure.py` is the way in."""
