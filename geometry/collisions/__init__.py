"""Finds faces that cut each other, and solids that overlap. `collide.py` is the way in."""
