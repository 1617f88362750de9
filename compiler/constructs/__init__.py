"""Compiles the expressions, statements and functions of EXPRESS. `expressions.py` is the way in."""
