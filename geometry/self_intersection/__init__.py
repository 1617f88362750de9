"""Finds where a B-spline or an offset meets itself, or proves that it does not."""
