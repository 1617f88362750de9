"""Compares two shapes on their exact surfaces, with no database. `compare.py` is the way in."""
