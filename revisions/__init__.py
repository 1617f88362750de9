"""Says what changed between two stored models. `diff.py` is the way in."""
